"""Volumes written by nibabel."""

import nibabel
import numpy as np


def affine_of(edges, origin=(7, -11, 3)):
    return nibabel.affines.from_matvec(np.array(edges, float), origin)


AFFINES = {
    "plain": affine_of(np.diag([1, 2, 1.5])),
    "flipped": affine_of(np.diag([-1, 2, 1.5])),
    "permuted": affine_of([[-1, 0, 0], [0, 0, 1.5], [0, -2, 0]]),
    "oblique": affine_of(nibabel.eulerangles.euler2mat(0.4, -0.3, 0.9) * [-1, 2, 1.5]),
    "sheared": affine_of([[1, 0.5, 0], [0, 2, 0.25], [0, 0, 1.5]]),
}
SHAPE = 9, 10, 11
SLOPES = np.array([1.0, 2, 3])


def saved(path, values, affine=AFFINES["plain"], **fields):
    """The path of a new file of the kind that its name says, with these fields in its header."""
    kind = nibabel.MGHImage if ".mg" in path.name.lower() else nibabel.Nifti1Image
    image = kind(values, affine, **({} if kind is nibabel.MGHImage else {"dtype": values.dtype}))
    for key, value in fields.items():
        image.header[key] = value
    image.to_filename(path)
    return str(path)


def centres(affine, shape=SHAPE):
    """The (i, j, k, 3) places of the voxels."""
    return nibabel.affines.apply_affine(affine, np.moveaxis(np.indices(shape), 0, -1))


def ramp(affine, shape=SHAPE):
    """Values that are a linear function of the place."""
    return centres(affine, shape) @ SLOPES + 0.125


def blocks(shape=SHAPE):
    """Three boxes, labelled 3, 17 and 1002, that do not touch."""
    labels = np.zeros(shape, np.int16)
    labels[1:3, 1:4, 1:9], labels[4:8, 1:4, 1:9], labels[2:7, 5:9, 1:9] = 3, 17, 1002
    return labels


def small_atlas(folder, affine=AFFINES["plain"]):
    (folder / "atlas.txt").write_text(
        "3 Putamen 255 0 0 0\n17 Hippocampus 0 0 255 0\n1002 Cortex 0 255 0 0\n5 Absent\n"
    )
    return saved(folder / "atlas.nii.gz", blocks().astype(np.float32), affine)


def show_both(folder):
    """A new view of one label of a folder's `small_atlas`, and of the slices of its image.nii."""
    from paraview import simple

    view = simple.CreateRenderView(ViewSize=[300, 300], OrientationAxesVisibility=0)
    view.UseColorPaletteForBackground, view.Background = 0, [0.3, 0.3, 0.4]  # a loaded state changes the palette
    simple.Show(simple.OpenDataFile(str(folder / "atlas.nii.gz")), view).Voxels.Labels = "cortex"
    simple.Show(simple.OpenDataFile(str(folder / "image.nii")), view)
    view.ResetCamera()
    return view
