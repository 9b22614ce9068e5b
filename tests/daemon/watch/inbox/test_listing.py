import os

import pytest

from fjsp_daemon.watch.inbox.file_names import MAX_NAME_BYTES, safe_name
from fjsp_daemon.watch.inbox.listing import Inbox
from fjsp_daemon.watch.mounts import NotMountedError


@pytest.fixture
def root(tmp_path):
    (tmp_path / "inbox").mkdir()
    return tmp_path / "inbox"


def put(root, *names):
    for name in names:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text("content")


def test_files_find_their_shops(root):
    put(root, "a.YAML", "b.yml", "mk.01.FJS", "c.txt", "north/d.yaml", "north/e.fjs", "main/f.yaml")
    assert set(Inbox(root).scan().files) == {
        *[("main", "a.YAML"), ("main", "b.yml"), ("main", "f.yaml")],
        *[("mk.01", "mk.01.FJS"), ("c", "c.txt"), ("north", "d.yaml"), ("north", "e.fjs")],
    }


def test_scratch_files_pass_in_silence_and_strangers_with_a_reason(root):
    put(
        root,
        ".a.yaml",
        "a.yaml~",
        "#a.yaml#",
        "~$a.yaml",
        "a.yaml.TMP",
        "a.yaml.part",
        ".state/a.yaml",
        "..fjs",
    )
    put(root, "orders.pdf", "north/archive/old.yaml")
    listing = Inbox(root).scan()
    assert listing.files == {}
    assert set(listing.ignored) == {"orders.pdf", "north/archive"}


def test_links_out_and_pipes_are_not_read(root, tmp_path):
    put(tmp_path, "elsewhere/a.yaml")
    (root / "file.yaml").symlink_to(tmp_path / "elsewhere/a.yaml")
    (root / "folder").symlink_to(tmp_path / "elsewhere")
    (root / "loop.yaml").symlink_to("loop.yaml")
    (root / "dangling.yaml").symlink_to("nothing")
    os.mkfifo(root / "pipe.yaml")
    listing = Inbox(root).scan()
    assert listing.files == {}
    assert set(listing.ignored) == {"file.yaml", "folder", "loop.yaml", "dangling.yaml", "pipe.yaml"}


def test_a_link_within_the_inbox_is_followed(root):
    put(root, ".versions/3")
    (root / "a.yaml").symlink_to(".versions/3")
    inbox = Inbox(root)
    assert inbox.read(inbox.scan().files["main", "a.yaml"], 100) == b"content"


def test_a_file_swapped_after_the_scan_is_not_read(root, tmp_path):
    put(root, "link.yaml", "pipe.yaml", "longer.yaml")
    put(tmp_path, "private")
    inbox = Inbox(root)
    files = inbox.scan().files
    (root / "link.yaml").unlink()
    (root / "link.yaml").symlink_to(tmp_path / "private")
    (root / "pipe.yaml").unlink()
    os.mkfifo(root / "pipe.yaml")
    (root / "longer.yaml").write_text("more content")
    with pytest.raises(PermissionError):
        inbox.read(files["main", "link.yaml"], 100)
    assert inbox.read(files["main", "pipe.yaml"], 100) is None
    assert inbox.read(files["main", "longer.yaml"], 100) is None


def test_no_shop_takes_a_name_that_the_outbox_needs(root):
    put(root, "Index.html/a.yaml", "index.html.fjs")
    listing = Inbox(root, reserved=["index.html"]).scan()
    assert listing.files == {}
    assert len(listing.ignored) == 2


def test_a_loose_fjs_file_does_not_slip_into_another_shop(root):
    put(root, "north/a.yaml", "north.fjs", "z.yaml", "main.fjs", "twin.fjs", "twin.txt")
    clashes = {file.name: file.clash for file in Inbox(root).scan().files.values() if file.clash}
    assert clashes == {
        "north.fjs": "the folder north",
        "main.fjs": "the loose shop files",
        "twin.txt": "the file twin.fjs",
    }


def test_odd_names_become_printable_and_stay_apart():
    assert safe_name("Aufträge 3.yaml") == "Aufträge 3.yaml"
    assert safe_name(os.fsdecode(b"Auftr\xe4ge\n.yaml")) == "Auftr%E4ge%0A.yaml"
    first, second = (safe_name("ä" * 120 + middle + "x" * 9 + ".yaml") for middle in "12")
    assert first != second
    assert first.endswith(".yaml")
    assert len(first.encode()) <= MAX_NAME_BYTES


def test_a_shop_whose_own_share_is_gone_is_out_of_sight(tmp_path):
    def check_mounted(folder):
        if folder.name == "north":
            raise NotMountedError(folder)

    for shop in ("north", "south"):
        (tmp_path / shop).mkdir()
        (tmp_path / shop / "a.yaml").touch()
    listing = Inbox(tmp_path, check_mounted=check_mounted).scan()
    assert (list(listing.files), listing.unlisted) == ([("south", "a.yaml")], {"north"})
    assert listing.unmounted.filename == str(tmp_path / "north")
