# Stands in for the host's administration while a test runs the runbook under the directory $ROOT.
# It knows Requires=, After=, Environment=, EnvironmentFile=, the directories and the Exec lines of our units.

useradd() { :; }

systemctl() {
  local verb=$1 unit
  shift
  case $verb in
    daemon-reload) ;;
    enable) shift; for unit; do touch "$ROOT/$unit.enabled"; start "$unit"; done ;;
    start | stop) for unit; do "$verb" "$unit"; done ;;
    restart) for unit; do stop_in_order "$unit" "$@"; done; systemctl start "$@" ;;
    reload) (run "$1" ExecReload) ;;
    reboot)
      local -a all
      mapfile -t all < <(basename -s .enabled "$ROOT"/*.enabled)
      for unit in "${all[@]}"; do stop_in_order "$unit" "${all[@]}"; done
      rm -r "$RINGS"
      systemctl start "${all[@]}" ;;
    *) echo "no stand-in for systemctl $verb" >&2; return 1 ;;
  esac
}

setting() {
  sed -n "s/^$2=//p" "$ROOT/usr/local/lib/systemd/system/${1%@*}@.service" |
    sed -E "s|%i|${1#*@}|g; s|/run/stampring|$RINGS|g; s#/(etc|var/lib)/stampring#$ROOT&#g; s|\.service||g"
}

run() {
  set -a
  eval "$(setting "$1" Environment)"
  . "$(setting "$1" EnvironmentFile)"
  eval "exec $(setting "$1" "$2")"
}

start() {
  local other
  [[ ! -e $ROOT/$1.pid ]] || return 0
  for other in $(setting "$1" Requires); do start "$other"; done
  [[ -z $(setting "$1" RuntimeDirectory) ]] || mkdir -p "$RINGS"
  [[ -z $(setting "$1" StateDirectory) ]] || mkdir -p "$ROOT/var/lib/$(setting "$1" StateDirectory)"
  if [[ $(setting "$1" Type) == oneshot ]]; then
    (run "$1" ExecStart)
    : > "$ROOT/$1.pid"
  else
    run "$1" ExecStart 2>> "$ROOT/$1.log" &
    echo $! > "$ROOT/$1.pid"
  fi
}

stop() {
  [[ -e $ROOT/$1.pid ]] || return 0
  local pid
  pid=$(< "$ROOT/$1.pid")
  if [[ -n $pid ]]; then
    kill "$pid"
    wait "$pid" || [[ $? == "$(setting "$1" SuccessExitStatus)" ]]
  fi
  rm "$ROOT/$1.pid"
}

# Stops the first unit, but before it those of the others that come after it.
stop_in_order() {
  local first=$1 other
  shift
  for other; do
    [[ " $(setting "$other" After) " != *" $first "* ]] || stop_in_order "$other" "$@"
  done
  stop "$first"
}
