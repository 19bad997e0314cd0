"""Plays the steps of a reproducer, with signals of its own making, in a process of its own."""

import multiprocessing

import numpy as np

from host import CannotPlay, Instance

TONES = [base * 2**octave for octave in range(8) for base in (50, 60, 80)]


def signal(name, time, rate):
    def sine(frequency):
        return np.sin(2 * np.pi * frequency * time)

    if name in ("chord", "burst", "phrase"):
        chord = 0.03 * sum(np.sin(2 * np.pi * tone * time + index**2) for index, tone in enumerate(TONES))
        burst = 2 * chord * np.sin(np.pi * np.clip((time - 0.1) * 100, 0, 1)) * (time < 0.11)
        phrase = np.select([time < 0.45, time < 0.75], [burst, 0.25 * sine(440)], chord)
        return {"chord": chord, "burst": burst, "phrase": phrase}[name]
    noise = np.random.default_rng(int(time[0] * rate)).uniform(-0.5, 0.5, len(time))
    others = {"silence": 0 * time, "sine": 0.25 * sine(440), "tone": 0.5 * sine(440), "low-sine": 0.5 * sine(100), "noise": noise, "faint": noise * 1e-35}
    if name not in others:
        raise CannotPlay(name)
    return others[name]


def play_here(reproducer, host, steps, symbol):
    rate = host["sample_rate"]
    plugin = Instance(reproducer["bundle"], reproducer["plugin"], host)
    inputs = [port for port in plugin.ports if port["kind"] == "Audio" and port["is_input"]]
    output = next((port for port in plugin.ports if port["symbol"] == symbol), None)
    samples, midi, subnormal = [], [], []
    fed, now = "tone", 0
    for step in steps:
        kind = step["do"]
        if kind == "run":
            frames = step["frames"]
            sound = signal(fed, (now + np.arange(max(frames * step["blocks"], 1))) / rate, rate)
            for block in range(step["blocks"]):
                for channel, port in enumerate(inputs):
                    port["buffer"][:frames] = sound[block * frames:(block + 1) * frames] / (1 + channel % 2)
                plugin.run(frames)
                subnormal.append(plugin.was_subnormal)
                if output and output["kind"] == "Atom":
                    midi += [((now + frame) / rate, message) for frame, message in plugin.midi_in(output)]
                elif output:
                    samples.append(output["buffer"][:frames].astype(float))
                now += frames
        elif kind == "set":
            plugin.ports[step["index"]]["buffer"][:] = float(step["value"])
        elif kind == "midi":
            plugin.send_midi(step["index"], step["frame"], bytes.fromhex(step["bytes"]))
        elif kind == "feed":
            fed = step["signal"]
        elif kind in ("activate", "deactivate"):
            plugin.life(getattr(plugin, kind))
            samples, now = ([], 0) if kind == "activate" else (samples, now)
        elif kind == "restore-default-state":
            plugin.restore(reproducer["plugin"])
        elif kind == "restore" and ":" in step.get("preset", ""):
            plugin.restore(step["preset"])
        elif kind not in ("instantiate", "connect", "save", "cleanup"):
            raise CannotPlay(kind)
    return {"samples": np.concatenate(samples or [[]]), "midi": midi, "subnormal": subnormal, "rate": rate}


def play(*arguments):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        try:
            return pool.apply_async(play_here, arguments).get(60)
        except multiprocessing.TimeoutError as error:
            raise CannotPlay("it hangs or crashes") from error


def recut(steps, block, stretch=1):
    """The same steps at the same times, in blocks of one length that end wherever something happens."""
    timed, now = [], 0
    for step in steps:
        if step["do"] == "run":
            now += step["frames"] * step["blocks"]
        else:
            timed.append((now + step.get("frame", 0), {**step, "frame": 0}))
    result, done = [], 0
    for frame, step in timed + [(now, None)]:
        whole, rest = divmod(max(round(frame * stretch) - done, 0), block)
        done += whole * block + rest
        result += [{"do": "run", "frames": frames, "blocks": count} for frames, count in ((block, whole), (rest, 1)) if frames * count]
        result += [step] if step else []
    return result
