from scp_ray.text_tables import aligned


def test_cells_line_up_by_their_width_on_a_terminal_and_stay_text():
    rows = [["[red]a[/]", "1"], ["图", "22"], ["\x1b", ""]]
    assert aligned(rows, [False, True]) == ["[red]a[/]   1", "图         22", r"\x1b"]
