"""The modes of the inspector. Each replaces some parts of the ordinary view."""
