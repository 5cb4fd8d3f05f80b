import pytest

from pacadvice.window.display import fit_window, interface_zoom, screen_points

TITLE_BAR, TASK_BAR, BORDER = 31, 48, 8  # of Windows 11, in points
LAPTOPS = [((1920, 1080), scale) for scale in (1, 1.25, 1.5, 1.75, 2)] + [((1366, 768), 1), ((1366, 768), 1.25)]


@pytest.mark.parametrize("wanted", [(1280, 800), (5000, 3000), (10, 10)])
@pytest.mark.parametrize(("pixels", "scale"), LAPTOPS)
def test_a_centred_window_fits_a_windows_laptop_and_holds_the_whole_interface(pixels, scale, wanted):
    size, minimum = fit_window(wanted, screen_points(pixels, scale, "win32"))
    beside, above_and_below = ((have / scale - used) / 2 for have, used in zip(pixels, size, strict=True))
    assert beside >= BORDER and above_and_below >= max(TITLE_BAR, TASK_BAR)
    assert minimum[0] <= size[0] and minimum[1] <= size[1]
    for window in (size, minimum):
        zoom = interface_zoom(window, full_screen=False)
        assert window[0] / zoom >= 960 - 1e-6 and window[1] / zoom >= 600 - 1e-6
        assert zoom * scale > 1 - 1e-6  # no smaller in pixels than on a screen without scaling


def test_a_screen_with_room_gets_the_wanted_size():
    assert fit_window((1280, 800), screen_points((1512, 982), 2, "darwin")) == ((1280, 800), (960, 600))
    assert interface_zoom((1280, 800), full_screen=False) == interface_zoom((3000, 2000), full_screen=False) == 1


@pytest.mark.parametrize(("screen", "zoom"), [((2560, 1600), 2), ((1280, 720), 1), ((960, 540), 0.9)])
def test_a_full_screen_is_zoomed_out_only_as_far_as_it_must_be(screen, zoom):
    assert interface_zoom(screen, full_screen=True) == pytest.approx(zoom)
