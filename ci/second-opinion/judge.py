"""Prints, for each warning of a JSON report that was found by listening, whether another host and other measures agree."""

import json
import sys

import numpy as np
from scipy import signal as dsp

from host import CannotPlay
from playing import TONES, play, recut


def decibels(power):
    return 10 * np.log10(np.maximum(power, 1e-20))


def bands(render, seconds):
    """Levels by half octave and by time."""
    frequencies, _, power = dsp.spectrogram(render["samples"], render["rate"], "blackmanharris", int(seconds * render["rate"]), detrend=False)
    edges = [0] + [80 * 2 ** (step / 2) for step in range(16)]
    return decibels(np.array([power[(frequencies >= low) & (frequencies < high)].sum(0) for low, high in zip(edges, edges[1:])]))


def widest_gap(left, right, seconds=0.1, depth=60):
    left, right = bands(left, seconds), bands(right, seconds)
    length = min(left.shape[1], right.shape[1])
    floor = max(left.max(), right.max()) - depth
    return np.abs(np.maximum(left[:, :length], floor) - np.maximum(right[:, :length], floor)).max()


def strongest(samples, rate, lowest):
    size = 8 * len(samples)
    spectrum = np.abs(np.fft.rfft((samples - samples.mean()) * np.hanning(len(samples)), size))
    first = int(lowest * size / rate)
    return (first + spectrum[first:].argmax()) * rate / size


def envelope(render, hop=0.005):
    size = round(hop * render["rate"])
    return (render["samples"][:len(render["samples"]) // size * size].reshape(-1, size) ** 2).mean(1)


def last(render, seconds):
    return {**render, "samples": render["samples"][-int(seconds * render["rate"]):]}


class Opinion:
    def __init__(self, finding):
        self.finding = finding
        self.reproducer = finding["reproducer"]
        self.host, self.steps = self.reproducer["host"], self.reproducer["steps"]
        self.detail = finding["identity"].get("detail", "")
        self.subject = self.play(self.steps)

    def play(self, steps, **host):
        return play(self.reproducer, {**self.host, **host}, steps, self.finding.get("sound", {}).get("port"))

    def block_length(self):
        other = self.play(recut(self.steps, 256), max_block=256, nominal_block=256, min_block=min(self.host["min_block"], 256))
        return self.subject["midi"] != other["midi"] or widest_gap(self.subject, other) > 4

    def sample_rate(self):
        own, other = self.subject, self.play(recut(self.steps, 256, 48000 / self.host["sample_rate"]), sample_rate=48000)
        if own["midi"]:
            return [round(time, 2) for time, _ in own["midi"]] != [round(time, 2) for time, _ in other["midi"]]
        if self.detail == "filter":
            def response(render):
                part = last(render, 0.4)["samples"]
                return decibels(np.abs(np.fft.rfft(part * np.hanning(len(part))))[[round(tone * 0.4) for tone in TONES]] ** 2 / len(part) ** 2)
            floor = response(other).max() - 35
            return np.abs(np.maximum(response(own), floor) - np.maximum(response(other), floor)).max() > 2.5
        if self.detail == "pitch":
            left, right = (strongest(render["samples"], render["rate"], 25) for render in (own, other))
            return abs(left / right - 1) > 0.05 or widest_gap(own, other, 0.3, 20) > 10
        if self.detail == "modulation":
            def swing(render):
                analytic = dsp.hilbert(render["samples"][render["rate"] // 2:])
                curve = np.abs(analytic) if "level" in self.finding["message"] else np.diff(np.unwrap(np.angle(analytic)))
                return strongest(dsp.resample_poly(curve - curve.mean(), 200, render["rate"]), 200, 0.3)
            return abs(swing(own) / swing(other) - 1) > 0.05
        left, right = decibels(envelope(own)), decibels(envelope(other))
        length, floor = min(len(left), len(right)), right.max() - 60
        return np.abs(np.maximum(left[:length], floor) - np.maximum(right[:length], floor)).max() > 6

    def event_timing(self):
        other = self.play(recut(self.steps, 4096))
        if self.subject["midi"] or other["midi"]:
            return self.subject["midi"] != other["midi"]
        return widest_gap(self.subject, other, 0.02) > 10

    def stuck_note(self):
        held = set()
        for _, message in self.subject["midi"]:
            kind, channel = message[0] >> 4, message[0] & 15
            if kind == 9 and message[2]:
                held.add((channel, message[1]))
            elif kind in (8, 9) or (kind == 11 and message[1] in (120, 123)):
                held = {(own, key) for own, key in held if own != channel or (kind != 11 and key != message[1])}
        levels = decibels(envelope(self.subject, 0.1)) if len(self.subject["samples"]) else [-200]
        return bool(held) or levels[-1] > max(max(levels) - 25, -80)

    def stale_control(self):
        sets = [step for step in self.steps if step["do"] == "set"]
        other = self.play(self.steps[:1] + sets + [step for step in self.steps[1:] if step["do"] != "set"])
        return widest_gap(last(self.subject, 0.65), last(other, 0.65), 0.6, 25) > 1.5

    def click(self):
        samples = self.subject["samples"]
        if self.detail == "activate":
            return np.abs(samples).max() > max(0.008, 5 * np.abs(samples[-4800:]).max())
        steady = self.play([step for step in self.steps if step["do"] != "set" or step["value"] != 0])["samples"]
        return np.abs(np.diff(samples[9600:])).max() > 2 * np.abs(np.diff(steady[9600:])).max()

    def export(self):
        return widest_gap(self.subject, self.play(self.steps, free_wheeling=False)) > 2

    def silent(self):
        return np.abs(self.subject["samples"]).max() < 1e-5

    def denormals(self):
        return all(self.subject["subnormal"][-5:])

    def history(self):
        stop = next(index for index, step in enumerate(self.steps) if step["do"] == "deactivate")
        other = self.play([step for step in self.steps[:stop] if step["do"] != "midi"] + self.steps[stop:])
        return np.abs(self.subject["samples"] - other["samples"]).max() > 1e-4

    def non_finite(self):
        return not np.abs(self.subject["samples"]).max() < 10


def is_by_listening(finding):
    methods = "block-length sample-rate event-timing stuck-note stale-control click export silence growth controllers".split()
    method = finding.get("reproducer", {}).get("method")
    return finding["severity"] == "warning" and (method in methods or finding["rule"] == "realtime/denormals")


def judge(finding):
    try:
        agrees = getattr(Opinion(finding), finding["rule"].split("/")[1].replace("-", "_"))()
        return "confirmed" if agrees else "unconfirmed"
    except CannotPlay:
        return "refused"


if __name__ == "__main__":
    share, shares = int(sys.argv[2]), int(sys.argv[3])
    with open(sys.argv[1], encoding="utf-8") as report, open(3, "w", encoding="utf-8") as results:
        bundles = json.load(report)["bundles"]
        findings = [finding for bundle in bundles for plugin in bundle["plugins"] for finding in plugin["findings"]]
        for finding in list(filter(is_by_listening, findings))[share::shares]:
            result = {"plugin": finding["reproducer"]["plugin"], "rule": finding["rule"], "result": judge(finding), "message": finding["message"]}
            print(json.dumps(result), file=results, flush=True)
