import gc

from fjsp_daemon.formats.reading import collector_paused


def test_a_pause_that_begins_just_as_another_ends_leaves_the_collector_on(monkeypatch):
    def off_but_about_to_be_enabled():
        gc.enable()
        return False

    try:
        with monkeypatch.context() as patch:
            patch.setattr(gc, "isenabled", off_but_about_to_be_enabled)
            with collector_paused():
                pass
        assert gc.isenabled()
    finally:
        gc.enable()
