"""The files of a job, whose body is one file or a form with several."""

from email import message_from_bytes, policy

from gpu_aco.cli.serve.settings import INPUT, Failure

FORM = "multipart/form-data"
PARTS = {
    "file": "The problem.",
    "fleet": "A table of vehicles, if no sheet of the workbook has them.",
    "previous": "An earlier route to begin from, or with `now` the plan that is being driven.",
}


def files_in(body: bytes, content_type: str) -> tuple[dict[str, bytes], str | None]:
    """The contents by the names in PARTS, and the name of the problem's file if it has one."""
    if not content_type.lower().startswith(FORM):
        return {"file": body}, None
    header = f"Content-Type: {content_type}\r\n\r\n".encode("latin-1")
    form = message_from_bytes(header + body, policy=policy.HTTP)
    if form.defects:
        raise Failure(400, INPUT, "the form is cut short, or lacks its boundary")
    contents, file_name = dict[str, bytes](), None
    for part in form.iter_parts():
        name = str(part.get_param("name", "", "Content-Disposition"))
        content = part.get_payload(decode=True)
        if name not in PARTS or name in contents or not isinstance(content, bytes):
            fault = f"a form may have one part each of {', '.join(PARTS)}, and no {name!r}"
            raise Failure(400, INPUT, f"{fault}: options go in the query")
        contents[name] = content
        file_name = part.get_filename() if name == "file" else file_name
    if "file" not in contents:
        raise Failure(400, INPUT, "the form needs the problem, in a part that is named file")
    return contents, file_name
