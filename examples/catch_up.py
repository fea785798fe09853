"""Print the events since the last run, as JSON Lines. The cursor is kept in ./cursor."""

import json
import os
import sys
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import Request, urlopen

url = os.getenv("API_URL", "http://127.0.0.1:9464") + "/api/v1/events?after="
headers = {"Authorization": "Bearer " + os.getenv("API_TOKEN", "")}
saved = Path("cursor")
page = {"next": saved.read_text() if saved.exists() else "0", "more": True}

while page["more"]:
    try:
        with urlopen(Request(url + page["next"], headers=headers), timeout=30) as response:
            page = json.load(response)
    except HTTPError as error:
        sys.exit(json.load(error)["message"])
    if page["pruned"]:
        print(f"{page['pruned']} events were deleted before they were read", file=sys.stderr)
    for event in page["events"]:
        print(json.dumps(event), flush=True)
    # Saved last, so a crash repeats events and never skips one.
    Path("cursor.new").write_text(page["next"])
    Path("cursor.new").replace(saved)
