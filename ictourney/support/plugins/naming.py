"""Default names for plug-ins."""

import re


def kebab_case(class_name: str) -> str:
    return re.sub(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|_", "-", class_name.strip("_")).lower()


class DefaultName:
    """Reads as the class's name in kebab case, until a subclass or an instance sets its own."""

    def __get__(self, instance: object, owner: type) -> str:
        return kebab_case(owner.__name__)
