"""The pygame window. Every frame is drawn afresh from plain data; the thinking happens in other processes."""
