"""The zip that BIPHASE_ZIP names, unpacked and used under Wine.

WASAPI plays into a private PulseAudio server's null sink, and records from it. The console is tmux.
"""

import csv
import os
import re
import shlex
import signal
import socket
import subprocess
import tempfile
import time
import unittest
import zipfile
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]
WINE = TOP / "scripts/wine"
DRIVES = TOP / "target/wine/dosdevices"
# Every Windows 10 has these.
SYSTEM_DLLS = re.compile(
    r"(api-ms-win-core-[\w-]+|advapi32|avrt|bcryptprimitives|combase|dwmapi|gdi32|kernel32|mmdevapi|msvcrt"
    r"|ntdll|ole32|oleaut32|opengl32|propsys|rpcrt4|shcore|shell32|user32|userenv|winmm|ws2_32)\.dll"
)


def wait_for(look, describe, seconds=60):
    end = time.monotonic() + seconds
    while not (found := look()):
        assert time.monotonic() < end, describe()
        time.sleep(0.05)
    return found


def end(process):
    process.kill()
    process.wait()


def frame_count(record):
    hours, minutes, seconds, frames = map(int, record["timecode"].split(":"))
    return ((hours * 60 + minutes) * 60 + seconds) * 25 + frames


class Zip(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        home = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        with zipfile.ZipFile(os.environ["BIPHASE_ZIP"]) as archive:
            archive.extractall(home / "Program Files é")
        [cls.unpacked] = (home / "Program Files é").iterdir()
        cls.biphase = [str(WINE), str(cls.unpacked / "bin/biphase.exe")]
        cls.environment = {**os.environ, "PULSE_SERVER": f"unix:{home}/socket", "LC_ALL": "C.UTF-8"}
        sound = subprocess.Popen(
            ["pulseaudio", "-n", "--exit-idle-time=-1", "--realtime=no", "--high-priority=no"]
            + ["-L", "module-null-sink rate=48000 norewinds=1"]
            + ["-L", f"module-native-protocol-unix auth-anonymous=1 socket={home}/socket"],
            env={"PATH": os.environ["PATH"], "HOME": home, "XDG_RUNTIME_DIR": home},
            stderr=subprocess.DEVNULL,
        )
        cls.addClassCleanup(end, sound)
        wait_for((home / "socket").exists, lambda: "PulseAudio did not start")

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.logs = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def start(self, line):
        """Its output goes to files that are named after the command."""
        words = shlex.split(line)
        with open(self.logs / words[0], "w") as out, open(self.logs / f"{words[0]}.log", "w") as log:
            process = subprocess.Popen(
                self.biphase + words,
                cwd=self.folder,
                env=self.environment,
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=log,
            )
        self.addCleanup(end, process)
        return process

    def said(self, name):
        return (self.logs / name).read_text(encoding="utf-8")

    def ok(self, line):
        name = line.split()[0]
        self.assertEqual(self.start(line).wait(60), 0, self.said(f"{name}.log"))
        return self.said(name)

    def hear(self, listen_flags, play_flags):
        """Five seconds of frames in a row must come. A busy machine may lose samples before that."""
        listen = self.start(f"listen --format csv {listen_flags}")
        play = self.start(f"play --start 10:00:00:00 {play_flags}")

        def unbroken():
            records = list(csv.DictReader(self.said("listen").split("\n")[:-1]))[-125:]
            counts = [frame_count(record) for record in records if record["status"] == "read"]
            return len(counts) == 125 and counts == list(range(counts[0], counts[0] + 125)) and records

        records = wait_for(unbroken, lambda: self.said("play.log") + self.said("listen.log"))
        self.assertEqual({record["timecode"][:4] for record in records}, {"10:0"})
        # Wine makes Ctrl-C of this signal.
        for process in (play, listen):
            process.send_signal(signal.SIGINT)
            self.assertEqual(process.wait(30), 0)
        return records

    def tmux(self, *arguments):
        command = ["tmux", "-u", "-f", "/dev/null", "-S", self.logs / "tmux", *arguments]
        ran = subprocess.run(command, cwd=self.folder, env=self.environment, capture_output=True, check=False)
        return ran.stdout.decode()

    def in_console(self, line):
        script = f"{shlex.join(self.biphase)} {line}; status=$?; echo; echo status $status; read line"
        self.tmux("new-session", "-d", "-x", "100", "-y", "30", "bash", "-c", f"trap : INT; {script}")
        self.addCleanup(self.tmux, "kill-session")

    def shown(self, text):
        def screen():
            return self.tmux("capture-pane", "-p")

        return wait_for(lambda: text in (seen := screen()) and seen, lambda: f"{text} in\n{screen()}")

    def test_it_is_whole_and_needs_only_the_dlls_of_windows(self):
        for name in ["README.md", "docs/plugin.md", "licences/mingw-w64.txt", "man/man1/biphase.1"]:
            self.assertGreater((self.unpacked / name).stat().st_size, 0)
        self.assertIn("windows-sys", (self.unpacked / "licences/dependencies.txt").read_text("utf-8"))
        for name, export in [
            ("bin/biphase.exe", "Windows CUI"),
            ("plugins/Biphase.clap", "clap_entry"),
            ("plugins/Biphase.vst3/Contents/x86_64-win/Biphase.vst3", "GetPluginFactory"),
        ]:
            headers = subprocess.check_output(["x86_64-w64-mingw32-objdump", "-p", self.unpacked / name], text=True)
            self.assertIn(export, headers)
            needed = re.findall(r"dll name: (.*)", headers.lower())
            self.assertIn("kernel32.dll", needed)
            self.assertEqual([dll for dll in needed if not SYSTEM_DLLS.fullmatch(dll)], [], name)

    def test_play_goes_into_listen_through_wasapi(self):
        records = self.hear("--host wasapi", "--host wasapi --user-bits 0BADCAFE")
        self.assertEqual({record["user_bits"] for record in records}, {"0BADCAFE"})

    def test_play_goes_into_listen_through_artnet(self):
        with socket.socket(type=socket.SOCK_DGRAM) as free:
            free.bind(("127.0.0.1", 0))
            address = f"127.0.0.1:{free.getsockname()[1]}"
        self.hear(f"--artnet-in {address}", f"--no-audio --artnet {address}")

    def test_cards_that_differ_only_in_their_drives_keep_apart(self):
        for drive, hour in [("p", 10), ("q", 11)]:
            (self.folder / drive / "DCIM").mkdir(parents=True)
            (DRIVES / f"{drive}:").symlink_to(self.folder / drive)
            self.addCleanup((DRIVES / f"{drive}:").unlink)
            self.ok(f"stripe {drive}:/DCIM/a.wav --start {hour}:00:00:00 --duration 1")
        self.ok(r"stamp 'P:\' 'Q:\' -o out")
        self.assertIn("11:00:00:00", self.ok("read out/Q/DCIM/a.wav"))
        self.ok(r"sync 'P:\' 'Q:\' -o day.fcpxml")
        timeline = (self.folder / "day.fcpxml").read_text("utf-8")
        self.assertEqual(re.findall(r'src="(.*?)"', timeline), [f"file:///{d}:/DCIM/a.wav" for d in "PQ"])

    def test_an_offset_names_its_folder_in_any_case(self):
        (self.folder / "A-cam").mkdir()
        self.ok("stripe A-cam/a.wav --start 10:00:00:00 --duration 1")
        self.ok("sync A-cam --offset a-cam=2f -o day.csv")
        self.assertIn("10:00:00:02", (self.folder / "day.csv").read_text("utf-8"))

    def test_the_console_shows_names_as_they_are(self):
        self.ok("stripe 'Día Ж.wav' --duration 1")
        self.in_console("read '*.wav'")
        self.assertIn("Día Ж.wav: WAV", self.shown("status 0"))

    def test_ctrl_c_leaves_no_unfinished_file(self):
        self.in_console("stripe long.wav --duration 10h")
        self.shown("%")
        self.assertEqual(len(list(self.folder.iterdir())), 1)
        self.tmux("send-keys", "C-c")
        self.shown("status 130")
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_closing_the_window_leaves_no_unfinished_file(self):
        closer = self.logs / "close_window.exe"
        subprocess.check_call(["x86_64-w64-mingw32-gcc", TOP / "tests/windows/close_window.c", "-o", closer])
        (self.logs / "biphase.exe").symlink_to(self.biphase[1])
        line = "biphase.exe stripe long.wav --duration 10h"
        with subprocess.Popen([WINE, closer, line], cwd=self.folder, stdin=subprocess.PIPE) as process:
            wait_for(lambda: list(self.folder.iterdir()), lambda: "no file was begun")
        self.assertEqual((process.returncode, list(self.folder.iterdir())), (130, []))

    def test_the_live_view_takes_keys(self):
        """Wine 8 counts escape sequences as text, and wraps lines too soon, so the layout is not checked."""
        self.start("listen --format csv")
        self.in_console("play")
        self.shown("██")
        # Under Wine, keys in a program's first moment are lost.
        wait_for(lambda: ",01:00:03:" in self.said("listen"), lambda: self.said("listen.log"))
        self.tmux("send-keys", "l", "17:00:00:99", "BSpace", "BSpace", "10", "Enter")
        wait_for(lambda: ",17:00:0" in self.said("listen"), lambda: self.said("listen.log"))
        self.tmux("send-keys", "C-c")
        self.shown("status 0")
