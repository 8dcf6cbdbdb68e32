"""Files of slots, places, windows and times for the fuzzer, and the run that reads them."""

from support.graph_files import invoke

from edgehue.values.slots import Slots
from edgehue.values.times import readings

SPELLINGS = (
    *("{h}:{m:02}", "{h}:{m:02}:00", "{p}:{m:02} PM", "{h}h{m:02}", "Wed {h}:{m:02}"),
    *("2031-03-26T{h}:{m:02}:00+01:00", "26/03/2031 {h}.{m:02}", "26 March 2031 {p}:{m:02}pm"),
)
SIDE_FILES = ("slots", "places", "available", "forbidden", "earliest", "range")
JOBS = "home,away,first\nOwls,Bats,{}\nBats,Foxes,{}\n"


def try_side_file(name, rng, mutated, folder):
    """Undamaged, it must be read. Damaged, it is refused, or gives a plan that `verify` accepts."""
    spelling = rng.choice(SPELLINGS)
    times = [spelling.format(h=16 + n // 2, p=4 + n // 2, m=n % 2 * 30) for n in range(6)]
    content = {
        "slots": "\n".join(["start", *times]),
        "places": "room,seats\nHall A,40\nLab,12\n",
        "available": f"team,from,until\nOwls,{times[1]},{times[4]}\nFoxes,{times[2]},\n",
        "forbidden": f"team;slot\nOwls;{times[0]}\nBats;{times[1]}\n",
        "earliest": JOBS.format(*times[1:3]),
        "range": "16:00-17:00/30min,5-7pm/0.5h",
    }[name].encode()
    damage = rng.choice([0, 1, 1, 2, 3, 6])
    for _ in range(damage):
        content = mutated(rng, content)[: 2**14]
    jobs, side, output = (str(folder / file) for file in ("jobs.csv", "input", "out.csv"))
    (folder / "input").write_bytes(content)
    (folder / "jobs.csv").write_text(JOBS.format("", ""))
    text = content.decode(errors="replace").replace("\0", "")
    for word in text.replace(",", "\n").splitlines():
        readings(word)
        assert Slots([*times, word]).find(word) is not None
        Slots(times).why_unknown(word)
    flags = {"--slots": text if name == "range" else "16:00-19:00/30min", "--columns": "home,away"}
    if name == "earliest":
        jobs, flags = side, flags | {"--earliest": "first", "--order": "first"}
    elif name != "range":
        flags[f"--{name}"] = side
    words = [f"{flag}={value}" for flag, value in flags.items()]
    result = invoke("schedule", jobs, *words, "-o", output, "--handout", str(folder / "out.html"))
    assert result.exit_code in ((0, 2) if damage else (0,)), result.stderr
    if result.exit_code == 0:
        assert damage or "left out" not in result.stderr
        verdict = invoke("verify", output, "--input", jobs, *words)
        assert verdict.exit_code == 0, verdict.output
