"""Sounding alarms. Painters cannot do this, because a hidden window is not painted and the console paints a copy."""

import math
import wave
from pathlib import Path
from typing import Any

import numpy as np
from PyQt5.QtCore import QTemporaryDir, QUrl
from PyQt5.QtWidgets import QApplication

from volition.signals.scenes import Sound

NO_SOUND = (
    "No sound output was found, so alarms are only the system's beep, which may be silent. Connect a speaker. "
    "On Linux: sudo apt install libpulse-mainloop-glib0"
)
_REPEAT_S, _RATE_HZ = 2.0, 22050
_FIRST_REMINDER_S, _REMINDER_S = 10.0, 30.0
_NOTES = {  # Each with its start and length in seconds, and its pitch in Hz.
    Sound.CALL: ((0.0, 0.5, 988), (0.5, 0.9, 784)),
    Sound.FAULT: ((0.0, 0.15, 440), (0.25, 0.15, 440), (0.5, 0.15, 440)),
    Sound.WARNING: ((0.0, 0.4, 1320),),
    Sound.REMINDER: ((0.0, 0.25, 523), (0.3, 0.25, 659), (0.6, 0.4, 1175)),
}


class Alarm:
    def __init__(self) -> None:
        self._effects: dict[Sound, Any] | None = None
        self._folder: QTemporaryDir | None = None
        self._sounding: Sound | None = None
        self._due_s = math.inf

    def prepare(self) -> str | None:
        """Load the sounds, and return any problem. This can take a second, so call it before the stimuli start."""
        if self._effects is None:
            self._effects = self._load()
        return None if self._effects else NO_SOUND

    def follow(self, sound: Sound | None, now_s: float) -> None:
        """Call this often. It repeats the sound every few seconds, or a reminder every half minute."""
        if sound is not self._sounding:
            if self._sounding and self._effects:
                self._effects[self._sounding].stop()
            self._sounding, self._due_s = sound, now_s + (_FIRST_REMINDER_S if sound is Sound.REMINDER else 0)
        if sound and now_s >= self._due_s:
            self._due_s = now_s + (_REMINDER_S if sound is Sound.REMINDER else _REPEAT_S)
            self.prepare()
            effect = (self._effects or {}).get(sound)
            if effect and effect.status() != effect.Error:
                effect.play()
            else:
                QApplication.beep()

    def _load(self) -> dict[Sound, Any]:
        try:
            from PyQt5.QtMultimedia import QAudioDeviceInfo, QSoundEffect
        except ImportError:
            return {}
        self._folder = QTemporaryDir()
        if QAudioDeviceInfo.defaultOutputDevice().isNull() or not self._folder.isValid():
            return {}
        effects = {sound: QSoundEffect() for sound in Sound}
        for sound, effect in effects.items():
            try:
                _write(path := Path(self._folder.path()) / f"{sound.value}.wav", sound)
            except OSError:
                return {}
            effect.setSource(QUrl.fromLocalFile(str(path)))
        return effects


def _write(path: Path, sound: Sound) -> None:
    times_s = np.arange(round(0.75 * _REPEAT_S * _RATE_HZ)) / _RATE_HZ
    samples = np.zeros_like(times_s)
    for start_s, length_s, pitch_hz in _NOTES[sound]:
        loudness = np.clip(np.minimum(times_s - start_s, start_s + length_s - times_s) / 0.02, 0, 1)
        phases = 2 * np.pi * pitch_hz * times_s
        samples += loudness * (0.7 * np.sin(phases) + 0.25 * np.sin(2 * phases))  # Small speakers need the overtone.
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, _RATE_HZ, len(samples), "NONE", ""))
        file.writeframes((32767 * samples).astype("<i2").tobytes())
