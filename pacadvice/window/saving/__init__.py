"""Pictures of the window itself: screenshots, figures of its parts, and animations."""
