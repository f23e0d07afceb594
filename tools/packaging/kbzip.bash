# shellcheck shell=bash
# Made by kbzip --generate bash.
_kbzip() {
  local word=${COMP_WORDS[COMP_CWORD]} flag=${COMP_WORDS[COMP_CWORD - 1]} choices
  # Bash makes three words of --flag=value.
  if [[ $word == = ]]; then
    word=
  elif [[ $flag == = ]]; then
    flag=${COMP_WORDS[COMP_CWORD - 2]}
  fi
  case $flag in
    --codec) choices="bzip2 ac lzma auto cm" ;;
    --format) choices="kbz bz2 lz" ;;
    --split) choices="auto none numeric lines columns planes swap repeats tar deflate records markup sequences samples floats code jpeg sqlite gettext indexes" ;;
    --cluster) choices="auto matrix adaptive none" ;;
    --divergence) choices="kl jeffreys" ;;
    --engine) choices="presort divsufsort libbz2" ;;
    --generate) choices="man bash zsh" ;;
    --ignore-trailing-garbage) choices="0 1" ;;
    *)
      [[ $word == -* ]] || return 0
      choices="
        -z --compress
        -d --decompress
        -t --test
        --repair
        --list
        -c --stdout
        -o --output
        -k --keep
        -f --force
        --recursive
        --no-sparse
        --no-sync
        --verify
        --no-verify
        -0 -1 -2 -3 -4 -5 -6 -7 -8 -9
        --fast
        --best
        --codec
        --thorough
        -e --extreme
        --long
        --dedup
        --base
        -T -n -p --threads
        --memory
        --format
        --parity
        --rsyncable
        --multi-stream
        --flush-timeout
        --window
        --split
        --cluster
        --chunk
        --clusters
        --divergence
        --engine
        --info
        --members
        --member
        --ignore-zeros
        --range
        --make-index
        --recover
        --compare
        --peers
        --report
        --json
        --csv
        -v --verbose
        -q --quiet
        -h --help
        -H --long-help
        -V --version
        -L --license
        --generate
        -l
        -r
        -s --small
        -b
        -m
        -u --sequential
        --loadavg
        --ignore-trailing-garbage
        -S
        --read
        --repetitive-fast
        --repetitive-best
        --exponential"
      ;;
  esac
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _kbzip kbzip kbzip2 kbzcat kbzip-mpi
