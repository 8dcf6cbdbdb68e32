"""A school's week, from one workbook in one command. It needs edgehue[excel].

This writes school.xlsx, as an office might keep it, and runs the command on it. The plan is
week.xlsx, and each class, teacher and room gets a page in the folder week.
"""

import shlex
import subprocess
import sys

import xlsxwriter

# A subject's room, its lessons a week, and the periods of each.
SUBJECTS = {
    "Maths": ("", 5, 1),
    "English": ("", 4, 1),
    "French": ("", 3, 1),
    "History": ("", 3, 1),
    "Science": ("any lab", 2, 2),
    "Sport": ("any gym", 2, 2),
    "Music": ("", 2, 1),
}
lessons = [
    (f"{year}{stream}", subject, f"{subject} {stream.upper()}", *needs)
    for year in (7, 8, 9)
    for stream in "ab"
    for subject, needs in SUBJECTS.items()
]
sheets = {
    "Lessons": [("Class", "Subject", "Teacher", "Room", "Lessons", "Periods"), *lessons],
    "Rooms": [
        ("Pool", "Member"),
        ("any lab", "Lab 1"),
        ("any lab", "Lab 2"),
        ("any gym", "Hall"),
        ("any gym", "Field"),
    ],
    "Part time": [("Teacher", "Day"), ("Music A", "Mon"), ("Music A", "Thu")],
}
with xlsxwriter.Workbook("school.xlsx") as book:
    for name, rows in sheets.items():
        sheet = book.add_worksheet(name)
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)

COMMAND = """edgehue schedule school.xlsx:Lessons --columns Class,Teacher,Room --label Subject
    --counts Lessons --lengths Periods --spread --per-day 6
    --slots "Mon-Fri 8:30-11:30/45min,12:15-13:45/45min"
    --pools school.xlsx:Rooms --available "school.xlsx:Part time"
    -o week.xlsx --handout week/ --handout week.html"""
print(COMMAND.replace("\n", " \\\n"))
subprocess.run([sys.executable, "-m", *shlex.split(COMMAND)], check=True)
