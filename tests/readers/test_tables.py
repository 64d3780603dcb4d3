import math

import numpy as np
import pytest

from mga.scenario.assembly.loading import describe

TABLE = [[0, 5, 7], [5, 0, 9], [7, 9, 0]]
NAMED = {
    "square": "port,A,B,C\nA,0,5,7\nB,5,0,9\nC,7,9,0",
    "empty corner": ",A,B,C\nA,0,5,7\nB,5,0,9\nC,7,9,0",
    "no corner": "A,B,C\nA,0,5,7\nB,5,0,9\nC,7,9,0",
    "header only": "A,B,C\n0,5,7\n5,0,9\n7,9,0",
    "row names only": "A,0,5,7\nB,5,0,9\nC,7,9,0",
    "signs on the diagonal": ",A,B,C\nA,-,5,7\nB,5,x,9\nC,7,9,",
    "a big number on the diagonal": ",A,B,C\nA,999,5,7\nB,5,999,9\nC,7,9,999",
    "other column order": ",c,A, b\nA,7,0,5\nB,9,5,0\nC,0,7,9",
    "upper": ",A,B,C\nA,0,5,7\nB,,0,9\nC,,,0",
    "upper flush left": ",A,B,C\nA,0,5,7\nB,0,9\nC,0",
    "upper without diagonal": ",A,B,C\nA,,5,7\nB,,,9\nC,,,",
    "upper without its last row": ",A,B,C\nA,,5,7\nB,,,9",
    "upper chart": ",B,C\nA,5,7\nB,,9",
    "lower": ",A,B,C\nA,0\nB,5,0\nC,7,9,0",
    "lower without diagonal": ",A,B,C\nA\nB,5\nC,7,9",
    "lower without header": "A,\nB,5\nC,7,9",
    "lower chart": ",A,B\nB,5\nC,7,9",
    "half of zeros": ",A,B,C\nA,0,5,7\nB,0,0,9\nC,0,0,0",
    "half of dashes": ",A,B,C\nA,-,-,-\nB,5,-,-\nC,7,9,-",
    "title and margin": "Distances;;;;\n\n;port;A;B;C\n;A;0;5;7\n;B;5;0;9\n;C;7;9;0\n;Source: us",
    "title with a number": "Year,2026\nport,A,B,C\nA,0,5,7\nB,5,0,9\nC,7,9,0",
    "remarks": "port,A,B,C,Remarks\nA,0,5,7,checked\nB,5,0,9\nC,7,9,0,new",
    "spaces": "   A  B  C\nA  0  5  7\nB  5  0  9\nC  7  9  0",
    "declared separator": "sep=|\r\n|A|B|C\r\nA|0|5|7\r\nB|5|0|9\r\nC|7|9|0\r\n",
    "legs": "From,To,Distance (nm)\nA,B,5\nA,C,7\nb,C,9",
    "legs in any order": "km\tto\tfrom\n5\tB\tA\n7\tA\tC\n9\tC\tB\n5\tA\tB",
    "legs without headings": "A,B,5\nA,C,7\nB,C,9",
}
NUMBERED = {
    "square": "0,5,7\n5,0,9\n7,9,0",
    "empty diagonal": ",5,7\n5,,9\n7,9,",
    "lower": "0\n5 0\n7 9 0",
    "lower without diagonal": "5\n7,9",
    "upper": "0,5,7\n,0,9\n,,0",
    "upper without diagonal": ",5,7\n,,9",
    "upper flush left": "5,7\n9",
    "numbers as names": ",1,2,3\n1,0,5,7\n2,5,0,9\n3,7,9,0",
    "numbers as names, with a corner": "port,1,2,3\n1,0,5,7\n2,5,0,9\n3,7,9,0",
}


@pytest.mark.parametrize("form", NAMED)
def test_forms_with_names(load, form):
    problem = load(NAMED[form])
    assert (problem.ports, problem.distances.tolist()) == (("A", "B", "C"), TABLE)


@pytest.mark.parametrize("form", NUMBERED)
def test_forms_without_names(load, form):
    problem = load(NUMBERED[form])
    assert (problem.ports, problem.distances.tolist()) == (("1", "2", "3"), TABLE)


@pytest.mark.parametrize("cell", ["NaN", "far", "-4", "1e999", "#N/A"])
def test_a_bad_cell_is_named_by_row_and_column(refusal, cell):
    assert "line 3: the cell in row B, column C" in refusal(
        f",A,B,C\nA,0,5,7\nB,5,0,{cell}\nC,7,9,0"
    )


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (",A,B,C\nA,0,5,7\nB,5,0,9\nA,7,9,0", "rows 2 and 4"),
        (",Oslo,Kiel\nOslo,0,5\nKeil,5,0", "Did you mean 'Kiel'"),
        (",A,B,C\nA,0,1,651,7\nB,5,0,9\nC,7,9,0", "line 2"),
        (",A,B,C\nA,0,5,7\nB,5,0,9\nC,7,9,0\nTotal,12,14,16", "a total"),
        ("A,1,2\nB,3,4\nC,5,6", "needs headings"),
        (",A,B,C\nA,0,5,\nB,5,0,9\nC,,9,0", "between A and C. Write x to forbid a leg"),
        ("A,port,B\n0,A,5\n5,B,0", "first column"),
        ("", "is empty"),
    ],
)
def test_faulty_tables_are_explained(refusal, content, cause):
    assert cause in refusal(content)


def marked(first, second, separator=";"):
    return f';A;B;C\nA;0;885;"{first}"\nB;;0;"{second}"\nC;;;0'.replace(";", separator)


@pytest.mark.parametrize("cell", ["1.651", "1,651"])
def test_a_mark_that_may_part_thousands_is_never_guessed(load, refusal, cell):
    assert "`decimal`" in refusal(marked(cell, 9))
    as_point, as_comma = (
        load(marked(cell, 9), decimal=mark).distances[0, 2] for mark in ("point", "comma")
    )
    assert (as_point, as_comma) == ((1.651, 1651) if "." in cell else (1651, 1.651))


@pytest.mark.parametrize(
    "content",
    [marked("1.651", "9,5"), marked("1,651", "9.5"), marked("1 651", 9), marked("1,651", 9, ",")],
)
def test_a_file_may_show_its_thousands_mark(load, content):
    assert load(content).distances[0, 2] == 1651


def test_a_point_among_whole_numbers_is_doubtful_between_commas_too(refusal):
    assert "`decimal`" in refusal(marked("1.651", 9, ","))


def test_a_leg_is_forbidden_in_one_direction(load):
    problem = load(",A,B,C\nA,0,x,7\nB,5,0,9\nC,8,9,0", unit="km")
    assert problem.distances.tolist() == [[0, math.inf, 7], [5, 0, 9], [8, 9, 0]]
    assert describe(problem) == "3 ports, hub A, asymmetric distances in km, forbidden legs: 1"


@pytest.mark.parametrize(("way", "length"), [("shortest-path", 14), ("forbid", math.inf)])
def test_missing_pairs_can_be_filled(load, way, length):
    assert load("from,to,nm\nA,B,5\nB,C,9", fill_missing=way).distances[2, 0] == length


def test_of_repeated_pairs_the_shortest_counts(load):
    problem = load("from,to,nm\nA,B,8\nA,B,5\nA,B,6")
    assert (problem.distances[0, 1], problem.unit) == (5, "nm")
    assert "shortest" in problem.notes[0]


BY_CANAL = "from,to,distance,IsSuez\nA,B,10,{}\nA,B,50,0"


@pytest.mark.parametrize("mark", ["1", "1.0", "yes", "TRUE"])
def test_a_canal_is_marked_in_any_usual_way(load, mark):
    assert load(BY_CANAL.format(mark), avoid="suez").distances[0, 1] == 50
    shortest, _ = load(BY_CANAL.format(mark), canal_fees={"suez": 9}).ways[0, 1]
    assert shortest.passages == ("suez",)


@pytest.mark.parametrize("mark", ["0", "", "no", "FALSE", "NULL"])
def test_a_leg_without_a_canal_stays_open(load, mark):
    assert load(BY_CANAL.format(mark), avoid="suez").distances[0, 1] == 10


def test_an_unclear_mark_of_a_canal_is_refused(refusal):
    assert "line 2: the 'IsSuez' of a leg" in refusal(BY_CANAL.format("maybe"), avoid="suez")


def test_a_misspelt_passage_is_named_and_kept_from_the_map(load):
    problem = load(BY_CANAL.format(1), avoid="sues, panama")
    assert (
        "'sues' in `avoid` is not used: it is not a passage. Did you mean 'suez'?" in problem.notes
    )
    assert problem.avoid == ("panama",)


def test_a_port_list_picks_from_a_bigger_table(load, write, refusal):
    table = write(NAMED["square"], "table.csv")
    problem = load("name,x,y\nc,1,2\nA,3,4", distances=table, hub="a")
    assert problem.ports == ("A", "c")
    assert (problem.distances[0, 1], problem.positions.tolist()) == (7, [[3, 4], [1, 2]])
    assert "no port 'D'" in refusal(ports=["A", "D"], distances=table)


def test_a_port_list_names_a_bare_table(load, write):
    problem = load("Oslo\nKiel\nPort Said", distances=write(NUMBERED["square"], "table.csv"))
    assert (problem.ports[2], problem.distances.tolist()) == ("Port Said", TABLE)


def test_known_distances_override_computed_ones(load, write):
    known = write("from,to,distance\nC,A,50", "known.csv")
    problem = load("name,x,y\nA,0,0\nB,1,0\nC,2,0", known_distances=known)
    assert problem.distances.tolist() == [[0, 1, 50], [1, 0, 1], [50, 1, 0]]


def tsplib(body, size=3):
    return f"NAME: t\nTYPE: TSP\nDIMENSION: {size}\n{body}\nEOF"


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("UPPER_ROW", "5\n7 9"),
        ("LOWER_DIAG_ROW", "0 5 0 7\n9 0"),
        ("UPPER_DIAG_COL", "0 5 0 7 9 0"),
    ],
)
def test_tsplib_triangles_wrap_anywhere(load, layout, numbers):
    body = f"EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n"
    assert load(tsplib(body + numbers)).distances.tolist() == TABLE


@pytest.mark.parametrize(
    ("rounding", "legs"), [(None, [3, 1]), ("none", [2.5, 1.29]), ("truncate", [2.5, 1.2])]
)
def test_tsplib_rounds_halves_up_unless_told_otherwise(load, rounding, legs):
    content = tsplib("EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 2.5 0\n3 0 1.29")
    assert np.allclose(load(content, rounding=rounding).distances[0, 1:], legs)


def test_a_tsplib_rule_is_never_ignored(refusal):
    body = "EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 1 0\nFIXED_EDGES_SECTION\n1 2"
    assert "FIXED_EDGES_SECTION is not supported" in refusal(tsplib(body, 2))


def test_too_many_ports_are_refused(refusal):
    assert "10,000" in refusal(tsplib("EDGE_WEIGHT_TYPE: EUC_2D", 10**9))
    assert "10,000" in refusal("x,y\n" + "1,2\n" * 10_001)
    assert "10,000" in refusal("0," + "1," * 10_000 + "\n1,0")
