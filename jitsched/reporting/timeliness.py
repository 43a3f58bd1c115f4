"""The sentence that counts a schedule's early and late jobs."""

from jitsched.errors import by_count


def timeliness(jobs: int, early: int, late: int) -> str:
    if jobs == 1:
        return f"The one job ends {'early' if early else 'late' if late else 'on time'}."
    return f"Of {jobs:,} jobs, {_ending(early)} early and {_ending(late)} late."


def _ending(count: int) -> str:
    return f"{count:,} {by_count(count, 'ends', 'end')}" if count else "none ends"
