"""A vacuum, whose rays change during the run."""

import numpy as np
from PIL import Image

import critcollapse


def test_snapshots_on_different_rays_share_a_grid_and_a_movie_shows_the_curvature() -> None:
    config = {
        "matter": {"model": "vacuum"},
        "initial_data": {"eta": 3.5},
        "grid": {"n_r": 64, "stretch": 1.04, "r_out": 10, "n_theta": 6},
        "evolution": {"t_end": 3},
    }
    run = critcollapse.run(config, out="wave", progress=False)
    rays = [snapshot.sizes["theta"] for snapshot in run.snapshots]
    assert rays[0] < max(rays)
    common = run.snapshots.on_grid("r", [1.0], fields="h_phiphi")
    seed = 3.5 * np.sin(common["theta"].values) ** 2 / np.e
    assert common.sizes["theta"] == max(rays)
    np.testing.assert_allclose(common["h_phiphi"][0, :, 0], np.expm1(-4 * seed / 3), atol=5e-3)
    movie = run.movie("wave.gif", dpi=40)
    with Image.open(movie.path) as image:
        assert image.n_frames == len(rays) and movie.reaches[0] < 5
