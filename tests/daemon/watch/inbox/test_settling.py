from fjsp_daemon.watch.inbox.listing import InboxFile, Signature
from fjsp_daemon.watch.inbox.settling import SECOND_LOOK_SECONDS, SLOW_COPY_FACTOR, Settler


def file(name, *, size=10, mtime=0, shop="main"):
    return InboxFile(shop, name, f"/inbox/{shop}/{name}", Signature(size, mtime, mtime))


def scan(settler, now, *files):
    settler.observe({(f.shop, f.name): f for f in files}, now)
    return {shop: [f.name for f in batch] for shop, batch in settler.release(now).items()}


def test_a_file_found_at_start_must_rest_like_any_other():
    settler = Settler(1, 5)
    assert scan(settler, 0, file("a")) == {}
    assert settler.next_release() == 1
    assert scan(settler, 1, file("a")) == {"main": ["a"]}
    assert scan(settler, 2, file("a")) == {}


def test_a_change_starts_the_wait_again():
    settler = Settler(1, 5)
    scan(settler, 0, file("a"))
    assert scan(settler, 1, file("a", mtime=1)) == {}
    assert scan(settler, 2, file("a", mtime=1)) == {"main": ["a"]}


def test_a_file_seen_growing_must_rest_longer():
    settler = Settler(1, 5)
    scan(settler, 0, file("a", size=10))
    scan(settler, 0.5, file("a", size=20))
    assert scan(settler, 2, file("a", size=20)) == {}
    assert scan(settler, 0.5 + SLOW_COPY_FACTOR, file("a", size=20)) == {"main": ["a"]}


def test_the_finished_file_follows_one_that_was_read_half_written():
    settler = Settler(1, 5)
    scan(settler, 0, file("a", size=10))
    scan(settler, 1, file("a", size=10))
    scan(settler, 2, file("a", size=20))
    assert scan(settler, 3, file("a", size=20)) == {"main": ["a"]}


def test_files_found_together_go_by_mtime_then_name_and_later_ones_follow():
    settler = Settler(1, 5)
    first = [file("a", mtime=9), file("c", mtime=5), file("b", mtime=5)]
    scan(settler, 0, *first)
    scan(settler, 0.5, *first, file("old", mtime=1))
    assert scan(settler, 1.5, *first, file("old", mtime=1)) == {"main": ["b", "c", "a", "old"]}


def test_a_burst_holds_its_own_shop_only():
    settler = Settler(1, 5)
    early = [file("a"), file("x", shop="other")]
    scan(settler, 0, *early)
    assert scan(settler, 1, *early, file("b")) == {"other": ["x"]}
    assert scan(settler, 2, *early, file("b")) == {"main": ["a", "b"]}


def test_a_file_that_never_rests_holds_the_others_only_so_long():
    settler = Settler(1, 3)
    released = [scan(settler, now, file("a"), file("restless", mtime=now)) for now in range(5)]
    assert released == [{}, {}, {}, {}, {"main": ["a"]}]


def test_a_file_gets_one_second_look():
    settler = Settler(1, 5)
    scan(settler, 0, file("a"))
    scan(settler, 1, file("a"))
    assert scan(settler, 1 + SECOND_LOOK_SECONDS, file("a")) == {"main": ["a"]}
    assert settler.next_release() is None


def test_a_folder_out_of_sight_has_not_lost_its_files():
    settler = Settler(1, 5)
    scan(settler, 0, file("a"))
    scan(settler, 1, file("a"))
    assert settler.observe({}, 2, unlisted={"main"}) == []
    assert settler.observe({}, 3) == [("main", "a")]
