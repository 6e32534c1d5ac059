"""Reads tables of cells, whatever their rows mean."""
