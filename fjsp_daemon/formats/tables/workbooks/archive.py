"""The zip file around an xlsx or ods workbook."""

import io
from zipfile import ZipFile

from .refusals import ENTITIES, Limits, Refused, beyond

_MAX_MEMBERS = 10_000
_DECLARATIONS = [word.encode(code) for word in ("<!DOCTYPE", "<!ENTITY") for code in ("ascii", "utf-16-le")]


def checked_archive(data: bytes, limits: Limits) -> ZipFile:
    """Unpacks everything once, which also proves the sizes and checksums that the file declares."""
    archive = ZipFile(io.BytesIO(data))
    members = archive.infolist()
    if len(members) > _MAX_MEMBERS:
        raise beyond(f"{_MAX_MEMBERS:,} parts")
    if sum(member.file_size for member in members) > limits.unpacked_bytes:
        raise beyond(f"{limits.unpacked_bytes // 2**20} MiB when unpacked")
    for member in members:
        # Pictures and old formula objects have harmless DTDs, and are never parsed.
        parsed = member.filename.lower().endswith((".xml", ".rels")) and not member.filename.startswith(
            "Object"
        )
        with archive.open(member) as stream:
            tail = b""
            while chunk := stream.read(2**20):
                chunk = tail + chunk
                if parsed and b"!" in chunk and any(word in chunk for word in _DECLARATIONS):
                    raise Refused(*ENTITIES)
                tail = chunk[-20:]
    return archive
