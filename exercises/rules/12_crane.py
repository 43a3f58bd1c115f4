"""The side rule of exercise 12."""

from itertools import combinations


def rules(problem, schedule):
    heavy = [job for job in schedule if job.load == "heavy"]
    for first, second in combinations(heavy, 2):
        if second.start < first.completion:
            yield f"{first.id} and {second.id} both need the crane"
