"""Sounding alarms. Painters cannot do this, because a hidden window is not painted and the console paints a copy."""

import io
import math
import wave
from pathlib import Path
from typing import Any

import numpy as np
from PyQt5.QtCore import QBuffer, QTemporaryDir, QUrl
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
            if effect and not _has_failed(effect):
                effect.play()
            else:
                QApplication.beep()

    def _load(self) -> dict[Sound, Any]:
        try:
            from PyQt5.QtMultimedia import QAudioDeviceInfo, QSoundEffect
        except ImportError:
            return {}
        if QAudioDeviceInfo.defaultOutputDevice().isNull():
            return {}
        self._folder = QTemporaryDir()
        effects: dict[Sound, Any] = {}
        for sound in Sound:
            path = Path(self._folder.path()) / f"{sound.value}.wav"
            if self._folder.isValid() and _write(path, sound):
                effects[sound] = QSoundEffect()
                effects[sound].setSource(QUrl.fromLocalFile(str(path)))
            else:
                effects[sound] = _SoundInMemory(sound)
        return effects


class _SoundInMemory:
    """Stands in for a ``QSoundEffect``, which needs a file, when the disk is full or read-only."""

    def __init__(self, sound: Sound) -> None:
        from PyQt5.QtMultimedia import QAudioFormat, QAudioOutput

        layout = QAudioFormat()
        layout.setCodec("audio/pcm")
        layout.setSampleRate(_RATE_HZ)
        layout.setChannelCount(1)
        layout.setSampleSize(16)
        layout.setSampleType(QAudioFormat.SampleType.SignedInt)
        layout.setByteOrder(QAudioFormat.Endian.LittleEndian)
        self._output, self._buffer = QAudioOutput(layout), QBuffer()
        self._buffer.setData(_samples(sound))
        self._buffer.open(QBuffer.OpenModeFlag.ReadOnly)

    def play(self) -> None:
        from PyQt5.QtMultimedia import QAudio

        self._output.stop()
        self._buffer.seek(0)
        self._output.start(self._buffer)
        if self._output.error() not in (QAudio.Error.NoError, QAudio.Error.UnderrunError):
            QApplication.beep()

    def stop(self) -> None:
        self._output.stop()


def _has_failed(effect: Any) -> bool:
    return not isinstance(effect, _SoundInMemory) and effect.status() == effect.Error


def _write(path: Path, sound: Sound) -> bool:
    """Write a sound as a WAV file, and return whether that worked."""
    content = io.BytesIO()
    with wave.open(content, "wb") as file:
        file.setparams((1, 2, _RATE_HZ, 0, "NONE", ""))
        file.writeframes(_samples(sound))
    try:
        path.write_bytes(content.getvalue())
    except OSError:
        return False
    return True


def _samples(sound: Sound) -> bytes:
    times_s = np.arange(round(0.75 * _REPEAT_S * _RATE_HZ)) / _RATE_HZ
    samples = np.zeros_like(times_s)
    for start_s, length_s, pitch_hz in _NOTES[sound]:
        loudness = np.clip(np.minimum(times_s - start_s, start_s + length_s - times_s) / 0.02, 0, 1)
        phases = 2 * np.pi * pitch_hz * times_s
        samples += loudness * (0.7 * np.sin(phases) + 0.25 * np.sin(2 * phases))  # Small speakers need the overtone.
    return (32767 * samples).astype("<i2").tobytes()
