"""A class of students: their submissions, their marks, and the feedback for each."""
