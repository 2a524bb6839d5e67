def datasheet_text(d, f):
    return "quadres-checksum:"


def facts_of(d):
    return {"g": "quadres-checksum:", "command": d.command, "code": {}}
