"""The recent and the sideways misses of each element set. Zero stands for not yet learnt."""

import sqlalchemy as sa
from alembic import op

revision = "0013"
down_revision = "0012"


def upgrade() -> None:
    for name in ("recent_s", "sideways_s"):
        op.add_column("drifts", sa.Column(name, sa.Double, nullable=False, server_default="0"))
