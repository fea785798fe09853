from datetime import timedelta

from taifu.store import Store
from taifu.store.pruning import NOTES_KEPT, prune_step
from tests.support.decoding import NOW


def test_old_notes_go_but_a_subscriptions_topics_stay():
    later, topics = NOW + NOTES_KEPT + timedelta(seconds=1), "topics at mqtt://broker:1883"
    with Store.temporary() as store:
        for key, written_at in (("old", NOW), ("new", later), (topics, NOW)):
            store.set_note("in", key, "value", written_at)
        prune_step(store.connection, later, timedelta(days=400), 10**12)
        assert [key for key in ("old", "new", topics) if store.note("in", key)] == ["new", topics]
