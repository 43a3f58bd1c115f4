"""Which part of a shop a sheet holds: its machines, its setups or its breaks."""

from jitsched.io import side_tables
from jitsched.io.sheets import Sheet
from jitsched.problems.aliases import Rank, aliases_of, key, keys_of, split_unit
from jitsched.problems.shop import ShopDefinition

_SHEET_NAMES = {
    "machines": "machines, machine list, Maschinen, máquinas, makineler",
    "setups": """setups, setup times, setup matrix, changeovers, changeover times,
        changeover matrix, Rüstzeiten, Rüstmatrix, réglages, temps de réglage, preparaciones,
        tiempos de preparación, preparações, tempos de setup, hazırlık süreleri""",
    "breaks": """breaks, downtime, maintenance, stops, outages, Pausen, Stillstände, Wartung,
        pauses, arrêts, paradas, pausas, mantenimiento, manutenção, molalar, duruşlar, bakım""",
}
# Sheets with these names have a start and an end too, but are times of work.
_NOT_BREAKS = set(
    keys_of("""shifts, calendar, hours, working hours, opening hours, availability,
    schedule, plan, Schichten, Kalender, calendrier, turnos, calendario, vardiyalar""")
)


def part_on(sheet: Sheet) -> str | None:
    """By its name, or else by its headers. None if it may be the jobs, or is something else."""
    name = key(split_unit(sheet.name or "")[0])
    named = next((part for part, names in _SHEET_NAMES.items() if name in keys_of(names)), None)
    if named in (None, "setups") and side_tables.holds("setups", sheet):
        return "setups"
    columns = _columns_of_jobs(sheet)
    if columns & {"job", "due"}:
        return None
    if named in (None, "breaks") and name not in _NOT_BREAKS and side_tables.holds("breaks", sheet):
        return "breaks"
    return None if "processing" in columns else named


def _columns_of_jobs(sheet: Sheet) -> set[str]:
    """Those that its first rows name. A single letter could be anything."""
    aliases = aliases_of(ShopDefinition.COLUMNS)
    titles = {key(split_unit(str(cell))[0]) for row in sheet.head[:5] for cell in row[:50]}
    found = [aliases[title] for title in titles if title in aliases and len(title) > 1]
    return {alias.column for alias in found if alias.rank is not Rank.VAGUE}
