"""Questions put to theory, forward and back.

keys ─▶ Question ─▶ each Theory ─▶ Result ─▶ steps ─▶ Answer ─▶ Findings ─▶ sentences, rows
           ▲                                            │
           └──────────── search, for a Measurement ─────┘
"""
