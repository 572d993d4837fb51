"""What people call a shop's machines."""

from flowshop.instances.instance import Instance


def stage_name(stage: str) -> str:
    """A stage that has only a number is called "stage 2"."""
    return f"stage {stage}" if stage.isdecimal() else stage


def machine_names(shop: Instance) -> dict[tuple[str, int], str]:
    """By stage and number, in the shop's order: "Sand #2", or the stage's name if it has one machine."""
    return {
        (stage, number): f"{stage_name(stage)} #{number}" if count > 1 else stage_name(stage)
        for stage, count in zip(shop.stages, shop.machines, strict=True)
        for number in range(1, count + 1)
    }
