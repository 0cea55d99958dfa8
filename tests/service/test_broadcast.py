from chamber.service.broadcast import Broadcast


def read(broadcast, serial):
    items = []
    while found := broadcast.after(serial):
        serial, item = found
        items.append(item)
    return items


def test_a_reader_that_lags_loses_only_the_oldest():
    broadcast = Broadcast(capacity_bytes=12)
    for number in range(1000, 2000):
        broadcast.publish(b"%d" % number)
    assert read(broadcast, 0) == [b"1997", b"1998", b"1999"]
    assert read(broadcast, 999) == [b"1999"]


def test_the_latest_item_is_kept_however_large():
    broadcast = Broadcast(capacity_bytes=2)
    broadcast.publish(b"large")
    assert read(broadcast, 0) == [b"large"]


def test_a_new_reader_starts_at_the_present_series():
    broadcast = Broadcast()
    broadcast.publish(b"old")
    broadcast.begin_series()
    broadcast.publish(b"new")
    assert read(broadcast, broadcast.start) == [b"new"]
    assert read(broadcast, 0) == [b"old", b"new"]
