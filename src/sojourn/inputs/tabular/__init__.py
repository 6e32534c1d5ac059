"""Reads files as tables, whatever their rows mean. `reading` takes each file through these steps:

    formats/      bytes -> a `RawTable` of cells under a header
    selection     drops the rows that are no records
    values/       cells -> names, numbers and times; `timing` reads a row's times together
    validation    finds the invalid rows, which are skipped or hold the file back

A new kind of record supplies a `TableOptions` section, a `Vocabulary` and a `RecordKind`.
"""
