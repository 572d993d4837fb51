"""The families of random shops, and each one's options. Imports nothing, so that `--help` stays quick."""

FAMILIES: dict[str, tuple[str, ...]] = {
    "taillard": (),
    "setups": ("level",),
    "tardiness": ("level",),
    "flexible": ("case", "dates"),
}
