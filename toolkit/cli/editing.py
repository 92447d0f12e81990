"""railweek edit: one change to a draft. It imports late, so that other commands start quickly."""

from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from toolkit.cli.console import DONE, NEEDS_A_PERSON, Console
from toolkit.cli.reading import load, remarks
from toolkit.cli.wording import changes_in_words, draft_in_words, edit_in_words, place_in_words
from toolkit.io.files import read_bytes, write_files
from toolkit.model.findings import refusal

if TYPE_CHECKING:
    from toolkit.planning.drafts import Draft


def edit(arguments: Namespace, console: Console) -> int:
    from toolkit.planning.drafts import Draft

    path, (request, week) = arguments.draft, load(arguments)
    source = _earlier(path) if arguments.undo else arguments.start or path
    if not (arguments.start or source.exists()):
        lacking = "It has no edit to take back." if arguments.undo else "There is no such draft."
        raise refusal(path, lacking, "" if arguments.undo else "Begin it with --from PLAN.")
    before = Draft.fitted(week, source, now=arguments.now)
    remarks(before.export, console)
    for note in before.notes:
        console.fail(f"Warning: {note}")
    if arguments.places:
        for place in before.places(arguments.places, **_cargo(arguments)):
            console.say(place_in_words(before.week, place))
        return DONE
    draft = (
        _reoptimised(before, arguments, request.settings, console)
        if arguments.reoptimise
        else _edited(before, arguments)
    )
    if not arguments.reoptimise and (effect := edit_in_words(before, draft)):
        console.say(effect)
    if not arguments.dry_run:
        _save(draft, path)
    console.say(f"{draft_in_words(draft)}\n{'Nothing was saved.' if arguments.dry_run else f'Draft: {path}'}")
    return NEEDS_A_PERSON if draft.unaccepted or draft.verdict.stranded_teu else DONE


def _edited(draft: "Draft", arguments: Namespace) -> "Draft":
    route = arguments.route
    if arguments.move:
        return draft.move(*arguments.move, **_cargo(arguments))
    if arguments.add_train:
        return draft.add_train(arguments.add_train, route, arguments.set)
    if arguments.cancel_train:
        return draft.cancel_train(arguments.cancel_train, route)
    if arguments.retime_train:
        return draft.retime_train(arguments.retime_train[0], arguments.retime_train[1], route)
    if arguments.assign_set:
        return draft.assign_set(arguments.assign_set[0], arguments.assign_set[1], route)
    for booking in arguments.pin or ():
        draft = draft.pin(booking)
    for booking in arguments.unpin or ():
        draft = draft.unpin(booking)
    return draft


def _reoptimised(draft: "Draft", arguments: Namespace, settings: dict[str, Any], console: Console) -> "Draft":
    from toolkit.solving.frames import none_for_missing

    proposal = draft.reoptimise(move_cost=arguments.move_cost, progress=console.progress, **settings)
    console.say(repr(proposal))
    for line in changes_in_words(draft.week, none_for_missing(proposal.changes).to_dict("records")):
        console.say(line)
    return proposal.draft


def _cargo(arguments: Namespace) -> dict[str, Any]:
    if arguments.containers and arguments.boxes is not None:
        raise refusal("--boxes", "Give a number of boxes or their containers, and not both.")
    return {"source": arguments.source, "boxes": arguments.containers or arguments.boxes}


def _save(draft: "Draft", path: Path) -> None:
    replaced = read_bytes(path) if path.is_file() else None
    draft.save(path)
    if replaced:
        write_files(path.parent, {_earlier(path).name: replaced})


def _earlier(path: Path) -> Path:
    return path.with_suffix(f".before{path.suffix}")
