"""The four-parameter tremor SVM of Büker, Hellmers and Hein."""
