import pyarrow.parquet as pq


def test_the_files_have_only_parquets_first_encodings(station):
    columns = [
        metadata.row_group(group).column(column)
        for metadata in map(pq.read_metadata, station.glob("results/latest/*.parquet"))
        for group in range(metadata.num_row_groups)
        for column in range(metadata.num_columns)
    ]
    assert {encoding for column in columns for encoding in column.encodings} == {
        "PLAIN",
        "PLAIN_DICTIONARY",
        "RLE",
    }
    assert {column.compression for column in columns} == {"SNAPPY"}
