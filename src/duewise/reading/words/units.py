"""The names of the units of time."""

UNITS = {
    word: names.split()[0]
    for names in (
        "seconds second secs sec s",
        "minutes minute mins min m minuten",
        "hours hour hrs hr h std stunden heures horas",
        "days day dys dy d workdays tage jours dias",
        "weeks week wks wk w wochen",
    )
    for word in names.split()
}
