"""The table of fields agrees with the classes that spell its keys out, and a new entry is harmless."""

import dataclasses
import inspect

import numpy as np

from flowshop import Instance
from flowshop.campaigns import shops
from flowshop.instances.fields import FIELDS, KEYS, Field, Shape
from flowshop.instances.instance_data import in_ticks
from flowshop.instances.shop import Shop


def test_the_keywords_and_attributes_are_those_of_the_table():
    assert set(inspect.signature(Instance).parameters) == set(KEYS)
    assert {field.stored_as for field in FIELDS} < {field.name for field in dataclasses.fields(Shop)}
    assert all(hasattr(Instance([[1]]), key) for key in KEYS)


def test_plain_units_scale_every_field_and_keep_the_marks():
    instance = Instance([[[10, None]], [20]], due=[None, 30], release=[0, 10], weight=[4, 2])
    shop = in_ticks(instance).in_plain_units()
    assert (shop.tick, shop.weight_unit) == (1, 1)
    assert shop.processing.tolist() == [[10, -1], [20, 20]]
    assert (shop.release.tolist(), shop.weight.tolist()) == ([0, 10], [4, 2])
    assert shop.due.tolist() == [in_ticks(instance).due[0], 30]


def test_a_new_field_changes_only_the_hashes_of_shops_that_use_it(monkeypatch):
    instance = Instance([[5, 3], [2, 4]])
    before = shops.content_hash(instance)
    monkeypatch.setattr(shops, "FIELDS", (*FIELDS, Field("cooling", Shape.BY_JOB, "cooling times")))
    monkeypatch.setattr(Shop, "cooling", np.array([0, 0]), raising=False)
    assert shops.content_hash(instance) == before
    monkeypatch.setattr(Shop, "cooling", np.array([0, 1]))
    assert shops.content_hash(instance) != before
