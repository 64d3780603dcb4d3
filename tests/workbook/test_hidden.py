"""Hidden sheets, rows and columns, in each format of workbook."""

import pytest
import xlwt
from odf import opendocument, style, table, text

import mga
from books import book_of
from mga.scenario.assembly.plans import read_plan

HEAD = ["Port", "x", "y", "Delivery", "Remark"]
OLD = [HEAD, ["Hub", 0, 0], ["Old", 9, 9, 1]]
PORTS = [HEAD, ["Hub", 0, 0], ["A", 3, 0, 5, "new"], ["B", 0, 4, 6]]
SETTINGS = [["Setting", "Value", "Meaning"], ["Capacity", 20, "Of a vessel"], ["Speed"]]


def xlsx(path, sheets, hidden):
    book = book_of(sheets)
    for name in sheets:
        sheet = book[name]
        sheet.sheet_state = "veryHidden" if name in hidden else "visible"
        for part in (part for owner, part in hidden_cells(hidden) if owner == name):
            lines = sheet.row_dimensions if isinstance(part, int) else sheet.column_dimensions
            lines[part].hidden = True
    book.save(path)


def xls(path, sheets, hidden):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for line, row in enumerate(rows):
            for column, value in enumerate(row):
                if value == "#N/A":
                    sheet.row(line).set_cell_error(column, "#N/A!")
                else:
                    sheet.write(line, column, value)
        sheet.visibility = int(name in hidden)
        for part in (part for owner, part in hidden_cells(hidden) if owner == name):
            line = sheet.row(part - 1) if isinstance(part, int) else sheet.col(ord(part) - 65)
            line.hidden = True
    book.save(path)


def ods(path, sheets, hidden):
    book = opendocument.OpenDocumentSpreadsheet()
    for name, display in (("shown", "true"), ("unseen", "false")):
        book.automaticstyles.addElement(look := style.Style(name=name, family="table"))
        look.addElement(style.TableProperties(display=display))
    for name, rows in sheets.items():
        sheet = table.Table(name=name, stylename="unseen" if name in hidden else "shown")
        book.spreadsheet.addElement(sheet)
        for letter in "ABCDE":
            state = "collapse" if (name, letter) in hidden else "visible"
            sheet.addElement(table.TableColumn(visibility=state))
        for line, values in enumerate(rows, 1):
            row = table.TableRow(visibility="filter" if (name, line) in hidden else "visible")
            sheet.addElement(row)
            for value in values:
                row.addElement(cell := table.TableCell(valuetype="string"))
                cell.addElement(text.P(text=str(value)))
    book.save(str(path))


def hidden_cells(hidden):
    return [one for one in hidden if isinstance(one, tuple)]


@pytest.fixture(params=[xlsx, ods, xls])
def save(request, tmp_path):
    """Save sheets. What is hidden is a sheet's name, or that with a row's number or a letter."""

    def save(sheets, *hidden, name="book"):
        request.param(path := tmp_path / f"{name}.{request.param.__name__}", sheets, hidden)
        return path

    return save


def read(path):
    """The problem of a workbook that holds just a port list."""
    (scenario := path.with_name("s.yaml")).write_text(f"problem: {{ports: {path.name}}}")
    return mga.load_scenario(scenario).problem


def on_hidden(notes):
    return [note.partition(": ")[2] for note in notes if "hidden" in note.partition(": ")[2]]


@pytest.mark.parametrize("name", ["Port list", "Ports (2)"])
def test_a_visible_sheet_wins_over_a_hidden_one(save, name):
    path = save({"Ports": OLD, "Settings": SETTINGS, name: PORTS}, "Ports")
    problem = mga.load_scenario(path).problem
    assert problem.ports == ("Hub", "A", "B")
    assert "the sheet 'Ports'" in problem.notes[0] and not on_hidden(problem.notes)


def test_the_only_visible_table_is_read_without_being_named(save):
    assert read(save({"Last": OLD, "This": PORTS}, "Last")).ports == ("Hub", "A", "B")


def test_each_hidden_sheet_that_counts_is_named(save):
    legs = [["From", "To", "Distance"], ["Hub", "A", 44]]
    sheets = {"Ports": PORTS, "Distances": legs, "Settings": SETTINGS, "Cargo": [["From", "To"]]}
    problem = mga.load_scenario(save(sheets, "Distances", "Settings", "Cargo")).problem
    assert (problem.distances[0, 1], problem.fleet[0].capacity) == (44, 20)
    assert on_hidden(problem.notes) == [
        f"the sheet {name!r} is hidden, but it is read" for name in ("Distances", "Settings")
    ]


def test_hidden_rows_and_columns_are_named_if_they_count(save):
    counting = ("Ports", 4), ("Ports", "D"), ("Settings", 2)
    idle = ("Ports", 1), ("Ports", "E"), ("Settings", 3), ("Settings", "C")
    path = save({"Ports": [["Week 2"], *PORTS], "Settings": SETTINGS}, *counting, *idle)
    problem = mga.load_scenario(path).problem
    assert [needs.delivery for needs in problem.needs] == [0, 5, 6]
    rows, columns, settings = on_hidden(problem.notes)
    assert "rows of 'Ports'" in rows and "row 4 ('A')." in rows
    assert "columns of 'Ports'" in columns and ": D ('Delivery')." in columns
    assert "row 2 ('Capacity')." in settings


def test_many_hidden_rows_are_all_named(save):
    rows = [HEAD[:3], *([f"P{at}", at, 0] for at in range(30))]
    path = save({"List": rows}, *(("List", line) for line in (*range(3, 20), 25)))
    assert "rows 3 to 19, 25." in on_hidden(read(path).notes)[0]


def test_a_plans_hidden_parts_are_named_too(save):
    problem, notes = read(save({"Ports": PORTS})), []
    head = ["Tour", "Port"]
    sheets = {"Calls": [head, [1, "A"]], "Calls (2)": [head, [1, "B"], [1, "A"]]}
    path = save(sheets, "Calls", ("Calls (2)", 3), name="plan")
    assert read_plan(path, problem, notes=notes) == [mga.Route((2, 1))]
    assert "row 3 ('A')" in on_hidden(notes)[0]


def test_an_error_cell_in_xls_is_refused(tmp_path):
    xls(path := tmp_path / "old.xls", {"Ports": [*PORTS, ["C", 1, 1, "#N/A"]]}, ())
    with pytest.raises(mga.InputError, match="cell D5 holds the error #N/A"):
        read(path)
