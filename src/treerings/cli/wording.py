"""The library's messages name keywords. Here they come to name flags."""

import re

KEYWORDS = (
    "root|dates|loosen|directed|model|seed|threads|ess|max_sweeps|method|samples|level|bounds|"
    "count|snapshots|statistic|tree|parent_column|child_column|date_column|date_format|sheet|"
    "encoding|format|header"
)
PHRASES = {
    "as a Network, its spanning_tree()": "--spanning-tree",
    "as a Network, one of its components()": "--largest",
    "on its spanning_tree()": "with --spanning-tree",
    "spanning_tree()": "--spanning-tree",
    "components()": "--largest",
}
_PATTERN = re.compile(
    rf"""(?:(?<!\w)(?:'[^']*'|"[^"]*")(?!\w))  # a label stays as it is
      | (?:[^\s=]+=[^\s:]+:\ )                    # and so does a file's name
      | (?P<phrase>{"|".join(map(re.escape, PHRASES))})
      | \b(?:{KEYWORDS})(?:=\S+)?\ \((?P<flag>--[^)]+)\)  # the readers name both
      | (?<![\w/.-])(?P<keyword>{KEYWORDS})=
        (?:True|"(?P<text>\w+)"|\((?P<pair>[^)]*)\)|(?P<word>-?\w+))?
      | ^(?P<subject>{KEYWORDS})(?=:\ |\ must\ )
    """,
    re.VERBOSE,
)


def in_flags(message: str) -> str:
    return _PATTERN.sub(_replace, message)


def _replace(found: re.Match[str]) -> str:
    if found["phrase"]:
        return PHRASES[found["phrase"]]
    if name := found["keyword"] or found["subject"]:
        value = found["text"] or found["word"] or (found["pair"] or "").replace(",", "")
        flag = "snapshot" if name == "snapshots" else name.replace("_", "-")
        return f"--{flag} {value}".rstrip()
    return found["flag"] or found[0]
