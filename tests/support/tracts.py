"""Small tractograms, and files of them that are built or damaged by hand."""

import gzip
import io
import json
import struct
import zipfile

import nibabel
import numpy as np
from scipy.io import savemat

from strandline.core import Tractogram, write_tracts
from strandline.core.tracts.tractogram import Header
from support.brute_force import flatten
from support.lines import walks

FORMATS = ["a.trk", "a.trk.gz", "a.tck", "a.tck.gz", "a.trx"]
OBLIQUE = [[-0.9, 0.5, 0.3, 40], [0.3, 1.9, -0.2, -70], [0.1, 0.2, 2.9, 5], [0, 0, 0, 1]]


def bundle(count=30):
    points, offsets = flatten([curve * 40 for curve in walks(0, count, 9)])
    rng = np.random.default_rng(0)
    return Tractogram(
        points.astype(np.float32),
        offsets,
        {"fa": rng.random((len(points), 1), np.float32), "tensor": rng.random((len(points), 9), np.float32)},
        {
            "cluster": np.arange(count, dtype=np.int32)[:, None],
            "left": (np.arange(count) % 3 == 0).astype(np.uint8)[:, None],
        },
        Header(OBLIQUE, [90, 80, 70], groups=["left"]),
    )


def saved(folder, name, tracts=None):
    write_tracts(folder / name, tracts or bundle())
    return folder / name


def repacked(path, change=lambda name, data: data, **options):
    with zipfile.ZipFile(path) as old:
        members = {name: change(name, old.read(name)) for name in old.namelist()}
    with zipfile.ZipFile(path, "w") as new:
        for name, data in members.items():
            info = zipfile.ZipInfo(name)
            info.extra, info.compress_type = options.get("extra", b""), options.get("method", zipfile.ZIP_STORED)
            new.writestr(info, data)
    return path


def patched(path, at, data):
    content = path.read_bytes()
    path.write_bytes(content[:at] + data + content[at + len(data) :])
    return path


def cut(path, size):
    path.write_bytes(path.read_bytes()[:size])
    return path


def with_header(path, **fields):
    return repacked(path, lambda name, data: json.dumps(json.loads(data) | fields) if name == "header.json" else data)


def tck_by_hand(path, fibres, datatype="Float32LE", dtype="<f4", count=None, end=True, lines=""):
    rows = [row for fibre in fibres for row in (*fibre, [np.nan] * 3)] + [[np.inf] * 3] * end
    count = len(fibres) if count is None else count
    head = f"mrtrix tracks\n{lines}datatype: {datatype}\ncount: {count}\nfile: . 501\nEND\n".encode()
    path.write_bytes(head.ljust(501, b"\0") + np.array(rows, dtype).tobytes())
    return path


def trk_without_matrix(path, fibre, voxel_sizes, order=b"RAS", version=2):
    head = bytearray(1000)
    head[:5] = b"TRACK"
    head[6:24] = struct.pack("<3h3f", 64, 64, 32, *voxel_sizes)
    head[948 : 948 + len(order)] = order
    head[988:] = struct.pack("<3i", 1, version, 1000)
    path.write_bytes(head + struct.pack("<i", len(fibre)) + np.array(fibre, "<f4").tobytes())
    return path


def tsf_by_hand(path, fibres, datatype="Float32LE", dtype="<f4", end=False, lines=""):
    values = [value for fibre in fibres for value in (*fibre, np.nan)] + [np.inf] * end
    head = f"mrtrix track scalars    \n{lines}datatype: {datatype}\nfile: . 301\ncount: {len(fibres)}\nEND\n".encode()
    path.write_bytes(head.ljust(301, b"\0") + np.array(values, dtype).tobytes())
    return path


def tt_by_hand(path, fibres, per_matrix=1000, **matrices):
    """The fibres are integers, in 32nds of a voxel. scipy writes the MATLAB file, and None leaves a matrix out."""
    records = [
        struct.pack("<I3i", np.size(fibre), *fibre[0]) + np.diff(fibre, axis=0).astype(np.int8).tobytes()
        for fibre in fibres
    ]
    content = {"dimension": np.int32([90, 80, 70]), "voxel_size": np.float32([1, 2, 3]), "report": "some text"}
    for number, first in enumerate(range(0, len(records), per_matrix)):
        content[f"track{number or ''}"] = np.frombuffer(b"".join(records[first : first + per_matrix]), np.uint8)
    content |= {"trans_to_mni": np.float32(OBLIQUE).ravel(), **matrices}
    body = io.BytesIO()
    savemat(body, {name: values for name, values in content.items() if values is not None}, format="4")
    path.write_bytes(gzip.compress(body.getvalue()))
    return path


def image_round(path, affine, shape=(90, 80, 70), zooms=None, kind=nibabel.Nifti1Image):
    """An image with only an sform, which states the voxel sizes `zooms` if they are given."""
    image = kind(np.zeros(shape, np.uint8), np.array(affine, float))
    if zooms:
        image.header.set_zooms(zooms)
    nibabel.save(image, path)
    return path
