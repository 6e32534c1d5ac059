"""The ledger and the cache serve a folder of any kind of record."""

import pandas as pd

from sojourn.inputs.delivery import Delivery
from sojourn.refresh.deliveries import StoredDeliveries
from sojourn.store.inbox import Inbox
from sojourn.store.layout import Store
from sojourn.tables.record import INPUTS


def test_a_second_folder_has_its_own_files_and_each_is_read_once(station):
    store, read = Store(station), []
    logs = Inbox(store).entries

    def reader(files, separator):
        read.extend(name for name, _ in files)
        return [Delivery(name, pd.read_csv(path, sep=separator)) for name, path in files]

    def deliver(name, text):
        (station / "meters" / name).write_text(text)
        inbox = Inbox(store, folder="meters")
        inbox.receive(0, wait=False)
        deliveries = StoredDeliveries(inbox)
        records = [each.records["reading"].tolist() for each in deliveries.read(reader, ";")]
        return records, deliveries.account((), ())[INPUTS]["file"].tolist()

    (station / "meters").mkdir()
    assert deliver("first.csv", "meter;reading\nA;1") == ([[1]], ["first.csv"])
    assert deliver("more.csv", "meter;reading\nA;2") == ([[1], [2]], ["first.csv", "more.csv"])
    assert read == ["first.csv", "more.csv"]
    Inbox(store, folder="meters").retract("first.csv")
    assert Inbox(store).entries == logs
