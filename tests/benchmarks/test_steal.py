from benchmarks.steal import stolen_share, ticks_so_far


def test_idle_time_does_not_thin_out_the_stolen_share(tmp_path):
    file = tmp_path / "stat"
    nothing = ticks_so_far(file)
    assert stolen_share(nothing, nothing) == 0
    file.write_text("cpu  100 0 10 500 5 0 0 7 0 0\ncpu0 1 1 1 1 1 1 1 1 0 0\n")
    before = ticks_so_far(file)
    file.write_text("cpu  160 5 20 900 9 0 0 32 0 0\ncpu0 1 1 1 1 1 1 1 1 0 0\n")
    assert stolen_share(before, ticks_so_far(file)) == 0.25
