"""A parents' evening: little waiting for the families, a late change, and a page to hand out."""

import random

import edgehue

rng = random.Random(1)
teachers = ["Art", "Biology", "English", "French", "History", "Maths"]
families = [f"Family {number}" for number in range(1, 19)]
slots = [f"{hour}:{minute}0" for hour in (16, 17, 18) for minute in range(6)]

# Each family asks for three or four teachers, and can come for two of the three hours.
wishes = [
    {"family": family, "teacher": teacher}
    for family in families
    for teacher in rng.sample(teachers, rng.randint(3, 4))
]
windows = {family: rng.choice([slots[:12], slots[6:]]) for family in families}
evening = {
    "columns": ("family", "teacher"),
    "slots": slots,
    "available": windows,
    "compact": families,
}

plan = edgehue.schedule(wishes, **evening)
print(plan)
for meeting in plan.agenda("Family 12"):
    print(meeting.slot, *meeting.others)

# The teacher of English is held up until half past four.
again = edgehue.schedule(wishes, **evening, previous=plan, forbidden={"English": slots[:3]})
print(again)
again.handout("evening.html", title="Parents' evening")
