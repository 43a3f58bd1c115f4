"""The side rule of exercise 9."""


def rules(problem, schedule):
    for job in schedule:
        if job.start < 13 and job.completion > 12:
            yield f"{job.id} runs during lunch"
