# shellcheck shell=bash
#
# Sourced by the scripts that run a server.  Makes a temporary folder, $scratch, with
# a copy of PostgreSQL that has this checkout's diskconn installed, and puts it first
# on the PATH.  PostgreSQL finds its files relative to its programs, so the system's
# own installation is never written to, and any number of copies can run at once.
#
# On exit, every server with a data folder under $scratch is stopped and the folder
# removed.

checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
pg_config=${PG_CONFIG:-pg_config}
scratch=$(mktemp -d -t diskconn.XXXXXX)
bindir=$scratch/install$("$pg_config" --bindir)

# PostgreSQL refuses to run as root.
as_server_user() (
	cd "$scratch" || exit
	if ((EUID == 0)); then
		HOME=$scratch exec setpriv --reuid=nobody --regid="$(id -g nobody)" --clear-groups "$@"
	fi
	exec "$@"
)

remove_private_install() {
	local pid_file
	while IFS= read -r -d '' pid_file; do
		as_server_user "$bindir/pg_ctl" stop --silent --mode=immediate \
			--pgdata="$(dirname "$pid_file")" || true
	done < <(find "$scratch" -name postmaster.pid -print0)
	rm -rf "$scratch"
}
trap remove_private_install EXIT
trap 'exit 130' INT TERM HUP

# Copies the server of a pg_config, without any diskconn, to its own paths under a root.
# The programs are real copies, because they resolve symbolic links to find their
# home.  Links will do for the rest.
copy_postgresql() {
	local config=$1 root=$2 programs folder
	programs=$("$config" --bindir)
	mkdir -p "$root$programs"
	find "$programs" -maxdepth 1 ! -type d \
		\( -name 'pg*' -o -name postgres -o -name psql -o -name initdb -o -name '*db' \) \
		-exec cp --target-directory="$root$programs" {} +
	for folder in "$("$config" --pkglibdir)" "$("$config" --sharedir)"; do
		mkdir -p "$root$folder"
		cp --recursive --symbolic-link --no-clobber "$folder/." "$root$folder"
	done
	find "$root" -type l -name 'diskconn*' -delete
}

copy_postgresql "$pg_config" "$scratch/install"
MAKEFLAGS='' make --silent --no-print-directory -C "$checkout" install \
	DESTDIR="$scratch/install" >&2
chmod -R a+rX "$scratch/install"
if ((EUID == 0)); then
	chown nobody "$scratch" "$scratch/install$("$pg_config" --sharedir)/extension"
fi

# Whatever the caller's environment says about another server must not apply.
for variable in "${!PG@}"; do
	[[ $variable == PG_* ]] || unset "$variable"
done
export PATH=$bindir:$PATH LC_ALL=C.UTF-8 LANG=C.UTF-8
