# SPDX-License-Identifier: GPL-3.0-or-later
"""run_snippets.py PAGE ROOT: runs the JSON list of (line, language, code) on standard input."""
import json
import os
import subprocess
import sys
import traceback
import types


def run_c(code, root):
    libraries = f"{os.environ['SUPERRES_BUILD_DIR']}/lib"
    command = ["cc", "-Wall", "-Wextra", "-Werror", f"-I{root}/include", "-xc", "-", "-osnippet"]
    for folder, name in (("io", "superres-io"), ("core", "superres")):
        if os.path.exists(f"{libraries}/{folder}/lib{name}.so"):
            command += [f"-L{libraries}/{folder}", f"-Wl,-rpath,{libraries}/{folder}", f"-l{name}"]
    subprocess.run([*command, "-lm"], input=code.encode(), check=True)
    subprocess.run(["./snippet"], check=True)


def main(page, root):
    # A module of their own, so that the blocks' functions can be pickled as a script's are.
    script = sys.modules["__main__"] = types.ModuleType("__main__")
    for line, language, code in json.load(sys.stdin):
        try:
            if language == "python":
                exec(compile("\n" * (line - 1) + code, page, "exec"), vars(script))
            elif language == "sh":
                subprocess.run(["bash", "-euo", "pipefail", "-c", code], check=True)
            else:
                run_c(code, root)
        except BaseException:
            traceback.print_exc()
            sys.exit(f"{page}:{line}: this {language} block failed")


if __name__ == "__main__":
    main(*sys.argv[1:])
