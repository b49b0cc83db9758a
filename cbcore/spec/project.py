"""The project file: a zip of the original data and their `Spec`. docs/hosting.md describes the format."""

import io
import json
import zlib
from dataclasses import dataclass
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from cbcore.errors import DataError
from cbcore.limits import MAX_BYTES, MAX_MEGABYTES, MAX_PROJECT_BYTES
from cbcore.spec.spec import OPTIONS, Spec
from cbcore.spec.stored import MALFORMED, from_stored, to_stored, typed
from cbcore.text import quoted
from cbcore.version import __version__

ENDING = ".cbcore"
FORMAT = 1
_MANIFEST, _DATA = "cbcore.json", "data"
_ZIP = b"PK\x03\x04"
_NAME_AT = 30  # in a zip, where its first member's name stands
_DAMAGED = "The project file is damaged, so nothing was opened. Use another copy of it, or the original data."
_TOO_LARGE = f"A project holds at most {MAX_MEGABYTES} MB of data, and this one has more."


@dataclass(frozen=True)
class Project:
    name: str  # of the data. It is only ever shown.
    content: bytes | str  # a file's bytes, or a paste
    spec: Spec
    as_read: Spec  # the same, with every guess written out
    version: str = __version__  # of the cbcore that made it
    shelved: tuple[Spec, ...] = ()  # the choices for its other sheets and layouts

    @property
    def note(self) -> str | None:
        if self.version == __version__:
            return None
        return (
            f"This project was saved by cbcore {quoted(self.version)}, and this is {__version__}. The data are read "
            "as they were then, but a result may differ."
        )

    @property
    def opening_spec(self) -> Spec:
        """Another version might guess otherwise, so its guesses are kept."""
        return self.spec if self.version == __version__ else self.spec.with_reading(self.as_read)

    def to_bytes(self) -> bytes:
        is_text, spec = isinstance(self.content, str), to_stored(self.spec)
        data = self.content.encode(errors="replace") if isinstance(self.content, str) else self.content
        if len(data) > MAX_BYTES:
            raise DataError(_TOO_LARGE)
        guessed = {name: value for name, value in to_stored(self.as_read).items() if spec.get(name) != value}
        manifest = {"format": FORMAT, "cbcore": self.version, "name": self.name, "pasted": is_text}
        manifest |= {"spec": spec, "guessed": guessed, "shelved": list(map(to_stored, self.shelved))}
        file = io.BytesIO()
        with ZipFile(file, "w", ZIP_DEFLATED) as archive:
            archive.writestr(_MANIFEST, json.dumps(manifest))
            archive.writestr(_DATA, data)
        return file.getvalue()


def is_project(content: bytes | str, name: str = "") -> bool:
    """By its name or its content, so that neither a renamed one nor a damaged one is read as a table."""
    if isinstance(content, str):
        return False
    if name.lower().endswith(ENDING):
        return True
    return content.startswith(_ZIP) and content.startswith(_MANIFEST.encode(), _NAME_AT)


def open_project(content: bytes) -> Project:
    if len(content) > MAX_PROJECT_BYTES:
        raise DataError(_TOO_LARGE)
    try:
        with ZipFile(io.BytesIO(content)) as archive:
            manifest = json.loads(_member(archive, _MANIFEST))
            has_later_option = manifest.get("cbcore") != __version__ and {*manifest.get("spec", ())} - {*OPTIONS}
            if typed(manifest["format"], int) > FORMAT or has_later_option:
                raise _RefusedError(
                    f"This project was saved by cbcore {quoted(str(manifest.get('cbcore')))}, in a later format than "
                    f"{__version__} reads. Update cbcore to open it."
                )
            data = _member(archive, _DATA)
        spec, as_read = from_stored(manifest["spec"]), from_stored(manifest["spec"] | manifest["guessed"])
        name, version = typed(manifest["name"], str), typed(manifest["cbcore"], str)
        shelved = tuple(map(from_stored, manifest.get("shelved", ())))
        return Project(
            name, data.decode() if typed(manifest["pasted"], bool) else data, spec, as_read, version, shelved
        )
    except _RefusedError as refusal:
        raise DataError(str(refusal)) from None
    except (*MALFORMED, BadZipFile, zlib.error, EOFError, OSError, RuntimeError, OverflowError):
        raise DataError(_DAMAGED) from None


class _RefusedError(Exception):
    """The file may be whole, but it is not to be opened."""


def _member(archive: ZipFile, name: str) -> bytes:
    """The size that a zip states may be false, so no more than the limit is unpacked."""
    if archive.getinfo(name).compress_type not in (ZIP_STORED, ZIP_DEFLATED):
        raise BadZipFile  # the other methods unpack without a bound
    with archive.open(name) as member:
        data = member.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise _RefusedError(_TOO_LARGE)
    return data
