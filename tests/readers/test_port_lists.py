import io
import json

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from odf import opendocument, table, text

from mga.errors import InputError, PluginError
from mga.model.problem import Limits, Problem
from mga.readers import Contents, reader, workbooks
from mga.readers.names import as_text, from_text

ROWS = [["name", "x", "y"], ["Århus", 0, 0], ["007", 1.651, 0]]
AWKWARD = ["NO", "NA", "null", "007", "=1+1", "-x", "1e3", "3/4", "'s-Gravenhage", "'007", "# 1"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_usual_encodings(load, encoding):
    problem = load("name;x;y\r\nÅrhus;0;0\r\nMalmö;1,5;2\r\n".encode(encoding))
    assert (problem.ports, problem.distances[0, 1]) == (("Århus", "Malmö"), 2.5)


def test_another_code_page_must_be_named(load, refusal):
    content = "name,x,y\nМурманск,0,0\nB,1,1".encode("cp1251")
    assert "`encoding`" in refusal(content)
    assert load(content, encoding="cp1251").hub == "Мурманск"


@pytest.mark.parametrize("guard", [str, as_text])
def test_awkward_names_stay_text(load, guard):
    names = AWKWARD if guard is as_text else AWKWARD[:-2]
    cells = list(map(guard, names))
    listed = "name,x,y\n" + "".join(f"{cell},{x},0\n" for x, cell in enumerate(cells))
    square = f"port,{','.join(cells)}\n" + "".join(f"{cell}{',1' * len(cells)}\n" for cell in cells)
    assert load(listed).ports == load(square).ports == tuple(names)


@pytest.mark.parametrize("name", ["=1+1", "@x", "+31", "007", "1e3", "3/4", "Mar 5", "TRUE"])
def test_what_a_spreadsheet_would_change_is_guarded(name):
    assert as_text(name) == f"'{name}"


@settings(derandomize=True, deadline=None)
@given(st.text("'=0e1. a"))
def test_guarded_names_read_back(name):
    assert from_text(as_text(name)) == name


@pytest.mark.parametrize(
    "position", ["-6.5,106.25", "6°30'S,106°15'E", "S 6 30.0,E 106 15", "06-30S,106°15′00″ E"]
)
def test_degrees_in_their_usual_forms(load, position):
    problem = load(f"Lat,Lon,Port,Remark\n{position},A,busy\n0,0,B", distances="great-circle")
    assert problem.positions[0].tolist() == [106.25, -6.5]


def test_a_minute_of_a_great_circle_is_about_a_mile(load):
    problem = load("name,longitude,latitude\nA,179.5,0\nB,-179.5,0", distances="Great Circle")
    assert (problem.distances[0, 1], problem.unit) == (pytest.approx(60.04, abs=0.01), "nm")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("name,x,y\nA,0,0\nB,1,1\na,2,2", "rows 2 and 4"),
        ("name,x,y\nA,0,0\nB,1,", "line 3: B has no position"),
        ("name,x,y\nA,0,0\nB,1,5,2,5", "5 cells under 3 headings"),
        ("name,lat,lon\nA,0,0\nB,106,6", "swapped"),
        ("name,lat,lon\nA,0,0\nB,6E,6N", "swapped"),
        ("name,lat,lon\nA,0,0\nB,6 75,6", "minutes under 60"),
        ("name,x,y,x\nA,0,0,1\nB,1,1,1", "two columns"),
        ("name,lat,lon\nA,0,0\nB,6,44.37-", "not a number"),
        ("A\nB", "no positions"),
    ],
)
def test_faulty_lists_are_explained(refusal, content, cause):
    assert cause in refusal(content)


def test_a_misspelt_hub_gets_the_nearest_name(refusal):
    assert "Did you mean 'Surabaya'" in refusal("name,x,y\nA,0,0\nSurabaya,1,1", hub="Surabaja")


def test_a_port_that_is_chosen_twice_is_not_blamed_on_the_file(refusal):
    assert refusal("name,x,y\nA,0,0\nB,1,1", only=["A", "B", "a"]) == "`only` names A twice"


def test_a_fault_in_json_lines_has_its_own_line(load, refusal):
    lines = '{"name": "A", "x": 0, "y": 0}\n\n{"name": "B", "x": 1, "y": 0}\n'
    assert load(lines).ports == ("A", "B")
    assert "line 4: is not valid JSON" in refusal(lines + '{"name": }')


def test_a_json_list_of_texts_is_a_cell_that_lists_them(load):
    port = {"name": "B", "x": 1, "y": 0, "classes": ["S", "M"], "aliases": ["Bee", "Bay"]}
    fleet = [{"name": name} for name in "SML"]
    problem = load(json.dumps([{"name": "A", "x": 0, "y": 0}, port]), fleet=fleet)
    assert problem.port_columns["classes"][1] == ("S", "M")
    assert problem.aliases == {"Bee": "B", "Bay": "B"}


def test_geojson_points(load):
    features = [
        {"geometry": {"type": "Point", "coordinates": [x, 5]}, "properties": {"Name": name}}
        for x, name in enumerate("AB")
    ]
    problem = load(json.dumps({"features": features}), distances="great-circle")
    assert (problem.ports, problem.positions.tolist()) == (("A", "B"), [[0, 5], [1, 5]])


def xlsx(far_cell=None, **sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        if far_cell:
            sheet[far_cell] = 1
    book.save(file)
    return file.getvalue()


def ods(rows, repeats=1):
    book, file = opendocument.OpenDocumentSpreadsheet(), io.BytesIO()
    book.spreadsheet.addElement(sheet := table.Table(name="Ports"))
    for values in rows:
        sheet.addElement(row := table.TableRow(numberrowsrepeated=repeats))
        for value in values:
            kind = (
                {"valuetype": "string"}
                if isinstance(value, str)
                else {"valuetype": "float", "value": value}
            )
            row.addElement(cell := table.TableCell(numbercolumnsrepeated=repeats, **kind))
            cell.addElement(text.P(text=str(value)))
    book.write(file)
    return file.getvalue()


@pytest.mark.parametrize("content", [xlsx(Ports=ROWS), ods(ROWS)], ids=["xlsx", "ods"])
def test_a_workbooks_numbers_are_never_doubtful(load, content):
    problem = load(content)
    assert (problem.ports, problem.distances[0, 1]) == (("Århus", "007"), 1.651)


def test_of_several_sheets_one_must_be_chosen(load, refusal, write):
    book = write(xlsx(Old=ROWS, New=[*ROWS, ["C", 2, 2]]), "book.xlsx")
    assert "Old, New" in refusal(ports=book)
    assert len(load(ports=book, sheet="new").ports) == len(load(ports=f"{book}#New").ports) == 3


def test_oversized_workbooks_are_refused(refusal, monkeypatch):
    assert "25,000,000 cells" in refusal(xlsx("XFD1048576", Ports=ROWS))
    assert "25,000,000 cells" in refusal(ods(ROWS, repeats=5000))
    monkeypatch.setattr(workbooks, "MAX_UNPACKED_BYTES", 1000)
    assert "unpacks" in refusal(xlsx(Ports=ROWS))


def test_a_generated_problem_keeps_what_is_not_stated(load):
    base = Problem([[0, 1], [1, 0]], vessels=Limits(1, 4), tour_length=Limits(1, 9), optimum=2)
    problem = load(base=base, generate="any", tour_length=5)
    assert (problem.vessels, problem.tour_length, problem.optimum) == ((1, 4), (1, 5), 2)


@pytest.mark.parametrize(
    "function", [lambda _: 1 / 0, lambda _: "ports", lambda _: Contents("AB", [[0]])]
)
def test_a_faulty_reader_is_named(load, function):
    with pytest.raises(PluginError, match="the reader 'mine'"):
        load("anything", readers=[reader("mine")(function)])


SAMPLES = [
    "name,lat,lon,delivery,earliest,latest\nA,1,2,0,0,9\nB,3 30N,4.5,6,1,8\nC,5,6,7,2,9",
    ",A,B,C\nA,0,5,7\nB,5,0,9\nC,7,9,0",
    ",A,B\nB,5\nC,7,9",
    "0,5,7\n,0,9\n,,0",
    "from;to;distance\nA;B;5\nA;C;7,5\nB;C;9",
    "TYPE:CVRP\nDIMENSION:2\nCAPACITY:5\nEDGE_WEIGHT_TYPE:EUC_2D\nNODE_COORD_SECTION\n1 0 0\n"
    "2 1 1\nDEMAND_SECTION\n1 0\n2 3\nDEPOT_SECTION\n1\n-1\nEOF",
    "VEHICLE\nNUMBER CAPACITY\n2 9\nCUSTOMER\n0 0 0 0 0 9 0\n1 1 1 1 0 9 1",
    '{"features":[{"geometry":{"type":"Point","coordinates":[1,2]}},{"geometry":null}]}',
]
SCRAPS = st.sampled_from(["", *',;\n\t" -.x0A1\0é[', "1e999", "nan", "\n\n,", "1.651", "name"])
EDITS = st.lists(st.tuples(st.integers(0, 200), st.integers(0, 6), SCRAPS), max_size=5)


@pytest.mark.slow
@settings(derandomize=True, deadline=None, max_examples=1000)
@given(st.sampled_from(SAMPLES), EDITS, st.binary(max_size=2))
def test_any_file_gives_a_valid_problem_or_an_input_error(load, sample, edits, tail):
    for place, length, scrap in edits:
        place %= len(sample) + 1
        sample = sample[:place] + scrap + sample[place + length :]
    method = "great-circle" if "lat" in sample or "Point" in sample or "GEO" in sample else None
    try:
        problem = load(sample.encode() + tail * (len(edits) == 1), distances=method, speed=1)
    except InputError as error:
        assert not isinstance(error, PluginError)
    else:
        assert (problem.distances >= 0).all()
        assert all(problem.ports)
        assert all(value >= 0 for needs in problem.needs for value in needs)
