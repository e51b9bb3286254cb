"""Writes openapi.json beside this file. Run it with `make openapi`."""

import json
from pathlib import Path

from hazfit.api.app import create_app
from hazfit.api.openapi import built_schema
from hazfit.api.settings import Settings

document = built_schema(create_app(Settings()))
text = json.dumps(document, indent=2, ensure_ascii=False) + "\n"
Path(__file__).with_name("openapi.json").write_text(text, encoding="utf-8")
