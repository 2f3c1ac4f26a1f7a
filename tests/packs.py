"""Evidence packs, opened and altered."""

import io
import json
import zipfile

from capital.engine.core.encoding import digest, encode_json
from reports.services.files import EVIDENCE, StatementFiles


def parts_of(statement):
    pack = zipfile.ZipFile(io.BytesIO(StatementFiles(statement).content(EVIDENCE)))
    return {name: pack.read(name) for name in pack.namelist()}


def with_hashes_redone(parts):
    approvals = json.loads(parts["approvals.json"]) | {"digest": digest(parts["statement.json"])}
    parts = parts | {"approvals.json": encode_json(approvals)}
    hashes = {name: digest(content) for name, content in parts.items() if not name.startswith("manifest")}
    return parts | {"manifest.json": encode_json(json.loads(parts["manifest.json"]) | {"files": hashes})}
