"""What to run for a submission: the student's code, with the master's checks put back in their places."""

import re
from dataclasses import dataclass, field

from .master import Cell, Notebook

SELF_CHECK = re.compile(r"pytest.*--nbval")


@dataclass(frozen=True)
class Step:
    """One cell to run. `check` names the part that it decides, and `answer` the answer cell that it is."""

    source: str
    check: str = ""
    answer: str = ""


@dataclass
class Plan:
    """`oddities` are changes that a person should see if a part is lost. `written` holds answers to mark."""

    steps: list[Step] = field(default_factory=list)
    oddities: list[str] = field(default_factory=list)
    written: dict[str, str] = field(default_factory=dict)
    added: bool = False  # whether the student added code cells


def _key(source: str) -> str:
    return "".join(source.split())


def is_attempt_at(master: Notebook, submission: Notebook) -> bool:
    """Whether this is the master's assignment at all: it has its text, or else defines its functions."""
    theirs = {_key(cell.source) for cell in submission.cells}
    fixed = [cell for cell in master.cells if not cell.is_answer]
    if sum(bool({_key(c.source), _key(c.for_students())} & theirs) for c in fixed) > len(fixed) / 2:
        return True

    wanted = _defined([cell for cell in master.cells if cell.is_answer])
    return len(wanted & _defined(submission.cells)) > len(wanted) / 2


def _defined(cells: list[Cell]) -> set[str]:
    """The names that some cells plainly define."""
    code = "\n".join(cell.source for cell in cells if cell.kind == "code")
    return {a or b for a, b in re.findall(r"^def (\w+)|^(\w+) *=", code, re.M)}


def assemble(master: Notebook, submission: Notebook) -> Plan:
    plan, theirs = Plan(), submission.cells
    origin = _origins(master, theirs)
    place = {i: j for j, i in origin.items()}  # the last copy of each of the master's cells
    order: list[tuple[float, int, Step]] = []

    for j, cell in enumerate(theirs):
        given = master.cells[origin[j]] if j in origin else None
        if given and given.is_answer:
            copies = [theirs[k].source for k in origin if origin[k] == origin[j]]
            if len(copies) > 1 and place[origin[j]] == j:
                plan.oddities.append(f"{given.name} appears {len(copies)} times")
            if _key(cell.source) == _key(given.for_students()) and len(set(map(_key, copies))) > 1:
                continue  # a blank copy must not undo the real answer
            if given.kind == "code" != cell.kind:
                plan.oddities.append(f"{given.name} is no longer a code cell")
        if given and given.is_check:
            if _key(cell.source) not in (_key(given.source), _key(given.for_students())):
                plan.oddities.append(f"the check {given.name} was edited")
        elif cell.kind == "code" and cell.source.strip() and not SELF_CHECK.search(cell.source):
            order.append((j, -1, Step(cell.source, answer=given.name if given and given.is_answer else "")))

    for i, cell in enumerate(master.cells):
        before = next((place[k] for k in reversed(range(i)) if k in place), -1)
        after = next((place[k] for k in range(i + 1, len(master.cells)) if k in place), len(theirs))
        if cell.is_answer and i not in place:
            plan.oddities.append(f"the answer cell {cell.name} was not found")
        if cell.is_written:
            plan.written[cell.name] = _written(master, i, theirs, origin, range(before + 1, after))
        if cell.is_check:
            at = place.get(i, after - 0.25)
            order.append((at, i, Step(cell.source, check=cell.name)))
            # If its answer was written farther down, in a cell of the student's own, try again from there.
            used = set(re.findall(r"\w+", cell.source))
            own = [j for j in range(len(theirs)) if j > at and origin.get(j, -1) < i]
            if late := [j for j in own if _defined([theirs[j]]) & used]:
                order.append((late[-1] + 0.1, i, Step(cell.source, check=cell.name)))
        elif cell.kind == "code" and not cell.is_answer and not SELF_CHECK.search(cell.source):
            found = theirs[place[i]] if i in place else None
            if found and found.kind == "code" and _key(found.source) == _key(cell.source):
                continue
            plan.oddities.append(f"the given cell {cell.name or i + 1} was changed or removed")
            if not found or cell.grading.get("locked"):
                # It runs again as it was given: early, unless it followed a check that is missing too.
                early = not order or order[-1][0] != after - 0.25
                order.append((place.get(i, before + 0.25 if early else after - 0.25), i, Step(cell.source)))

    plan.steps = [step for _, _, step in sorted(order, key=lambda entry: entry[:2])]
    plan.added = any(
        j not in origin and cell.kind == "code" and cell.source.strip() for j, cell in enumerate(theirs)
    )
    return plan


def _written(master: Notebook, i: int, theirs: list[Cell], origin: dict[int, int], between: range) -> str:
    """The text of the master's written part i: its own cell, and any that the student added beside it."""
    texts, owner = [], None
    for j, cell in enumerate(theirs):
        owner = origin.get(j, owner)
        taken = owner is not None and owner != i and master.cells[owner].is_written and i in origin.values()
        mine = origin.get(j) == i or (j not in origin and j in between and not taken)
        if mine and _key(cell.source) != _key(master.cells[i].for_students()):
            texts.append(cell.source)
    return "\n\n".join(texts)


def _origins(master: Notebook, theirs: list[Cell]) -> dict[int, int]:
    """Each submitted cell's index in the master, if it has one: found by its name, or else by its text."""
    by_name = {cell.name: i for i, cell in enumerate(master.cells) if cell.name}
    by_text: dict[str, list[int]] = {}
    for i, cell in enumerate(master.cells):
        for key in {_key(cell.source), _key(cell.for_students())} - {""}:
            by_text.setdefault(key, []).append(i)
    origin = {}
    for j, cell in enumerate(theirs):
        if cell.name in by_name:
            origin[j] = by_name[cell.name]
        elif len(found := by_text.get(_key(cell.source), [])) == 1:
            origin[j] = found[0]
    return origin
