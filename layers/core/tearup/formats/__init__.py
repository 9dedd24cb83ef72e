"""The files that firms and operators send and receive, and the stored forms of them."""
