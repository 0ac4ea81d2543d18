"""A surface that fetches tiles is that of the whole field, bit for bit. Here one rank holds all the pieces."""

import gc
import weakref

import numpy as np
import pytest
from vtkmodules.vtkCommonDataModel import vtkDataSet, vtkMultiBlockDataSet, vtkMultiPieceDataSet
from vtkmodules.vtkFiltersCore import vtkAppendFilter

from strandline.core import InputError
from strandline.core.flow import tiled_field, tiled_locator
from strandline.filters.data.blocks import leaves
from strandline.filters.flow.tiles import reading
from strandline.filters.flow.tiles.piece import Piece
from strandline.filters.flow_orthogonal_stream_surface import FlowOrthogonalStreamSurface as Surface
from support.pipeline import run
from support.spread_flows import CASES, SEARCH, SEED, assert_identical, contents, filled, hexahedra, image, piece_of
from support.spread_series import SERIES, frames_of

SMALL = {"Point1": (1.5, 0, 0), "Point2": (1.7, 0, 0), "MaximumStreamlineLength": 0.5}


def in_pieces(whole, ghosts=False):
    """The flat indices of a composite's blocks change, so they are named by those that they had."""
    result = vtkMultiBlockDataSet()
    for number, leaf in enumerate(leaves(whole)):
        pieces = vtkMultiPieceDataSet()
        for place in range(3):
            pieces.SetPiece(place, piece_of(leaf.data, place, 3, ghosts))
        result.SetBlock(number, pieces)
        if not isinstance(whole, vtkDataSet):
            for each in (whole, result):
                each.GetMetaData(number).Set(result.NAME(), f"block {number}")
    return result


def outcome(log, data, properties):
    return contents(run(Surface, data, **properties)), log.errors() + log.warnings()


@pytest.fixture
def locators(monkeypatch):
    """Makes every flow large, and lists the tiled locators that are then built."""
    built, original = [], reading.TiledLocator

    def build(*arguments):
        locator = original(*arguments)
        built.append(weakref.ref(locator))
        return locator

    monkeypatch.setattr(reading, "is_large", lambda _, source, __: isinstance(source, vtkMultiBlockDataSet))
    monkeypatch.setattr(reading, "TiledLocator", build)
    return built


@pytest.mark.parametrize("name", CASES)
def test_the_surface_is_that_of_the_whole_field(name, monkeypatch, log):
    whole, properties = CASES[name].make(), SEED | CASES[name].properties
    pieces = in_pieces(whole, ghosts="cell vectors" in name or "blanked" in name)
    expected, messages = outcome(log, whole, properties)
    assert len(expected["points"]) > 100 or name in ("seed outside", "still fluid", "no such vectors")
    monkeypatch.setattr(reading, "is_large", lambda *_: True)
    found, said = outcome(log, pieces, properties)
    assert said == messages
    assert_identical(found, expected, name)


@pytest.mark.parametrize("name", [name for name in SERIES if "move" not in name])
def test_every_frame_is_that_of_the_whole_series(name, locators, monkeypatch, log):
    make = SERIES[name][1]
    found = frames_of(name, in_pieces(make(), ghosts=True))
    assert locators
    monkeypatch.setattr(reading, "is_large", lambda *_: False)
    expected = frames_of(name, make())
    assert log.warnings() or len(expected[3][0]["points"]) > 100
    for (surface, said), (whole, messages) in zip(found, expected, strict=True):
        assert said == messages
        assert_identical(surface, whole)


@pytest.mark.parametrize("make", [image, hexahedra])
def test_a_drag_keeps_its_tiles_but_does_not_collect_the_field(make, locators, monkeypatch):
    asked, original = [], Piece.vectors_at
    monkeypatch.setattr(Piece, "vectors_at", lambda *arguments: asked.append(1) or original(*arguments))
    whole, surface = filled(make()), Surface()
    run(surface, in_pieces(whole), **SEED | SMALL)
    (locator,) = (each() for each in locators)
    first = locator.fetched_points
    assert 0 < first < locator.point_count / 3
    count = len(asked)
    run(surface, Point2=(1.69, 0, 0))
    assert len(asked) == count
    for angle in np.linspace(0, 6, 12):
        x, y, z = np.cos(angle), np.sin(angle), angle / 2 - 1.5
        moved = {"Point1": (1.5 * x, 1.5 * y, z), "Point2": (1.7 * x, 1.7 * y, z)}
        assert_identical(contents(run(surface, **moved)), contents(run(Surface, whole, **SEED | SMALL | moved)))
        assert locator.fetched_points < 0.6 * locator.point_count
    assert len(locators) == 1


@pytest.mark.slow
def test_a_search_for_seeds_drops_its_tiles_as_it_goes(locators, monkeypatch):
    whole, held, original = filled(image((41, 41, 41))), [], tiled_locator.TiledLocator.forget
    monkeypatch.setattr(tiled_field, "_FEWEST_KEPT", 40_000)
    monkeypatch.setattr(tiled_locator.TiledLocator, "forget", lambda self: held.append(1) or original(self))
    found = run(Surface, in_pieces(whole), **SEED | SEARCH)
    assert len(held) > 30
    assert_identical(contents(found), contents(run(Surface, whole, **SEED | SEARCH)))


def test_the_seed_does_not_depend_on_the_order_of_a_mesh():
    whole, append = filled(hexahedra()), vtkAppendFilter()
    for place in (2, 0, 1):
        append.AddInputData(piece_of(whole, place, 3))
    append.MergePointsOn()
    append.Update()
    assert_identical(*(contents(run(Surface, data, **SEED | SEARCH)) for data in (append.GetOutput(), whole)))


def test_the_tiles_go_with_the_filter(locators):
    gc.disable()
    try:
        surface = Surface()
        run(surface, in_pieces(filled(hexahedra())), **SEED)
        assert locators[0]() is not None
        run(surface, filled(image()))
        assert locators[0]() is None
    finally:
        gc.enable()


def test_a_fetch_that_fails_is_one_line_and_spoils_nothing(locators, monkeypatch, log):
    whole, surface, original, calls = filled(hexahedra()), Surface(), Piece.vectors_at, []

    def vectors_at(piece, ids):
        calls.append(1)
        if len(calls) == 9:
            raise InputError("the ninth tile is lost.")
        return original(piece, ids)

    monkeypatch.setattr(Piece, "vectors_at", vectors_at)
    assert run(surface, in_pieces(whole), **SEED).GetNumberOfPoints() == 0
    assert "the ninth tile is lost" in log.error()
    surface.Modified()
    assert_identical(contents(run(surface)), contents(run(Surface, whole, **SEED)))


@pytest.mark.parametrize("make", [image, hexahedra])
def test_a_surface_that_needs_too_many_tiles_is_refused(make, locators, monkeypatch, log):
    monkeypatch.setattr(tiled_locator, "MAX_FETCHED_POINTS", 5000)
    surface = Surface()
    assert run(surface, in_pieces(filled(make())), **SEED).GetNumberOfPoints() == 0
    assert "more of the flow than one rank can hold" in log.error()
    assert run(surface, **SMALL).GetNumberOfPoints() > 0
