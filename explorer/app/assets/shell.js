// The browser end of shell.py.

const SKELETON = `
  <header data-region="header"></header>
  <div class="strip" data-region="strip"></div>
  <section class="canvas" aria-label="The systems">
    <div class="legend" data-region="legend"></div>
    <div class="chart"></div>
  </section>
  <section class="view" aria-label="The chosen view">
    <nav data-region="tabs"></nav>
    <div class="settings" data-region="settings"></div>
    <div class="charts"><div class="chart"></div><div class="chart"></div><div class="chart"></div></div>
    <div class="caption" data-region="caption"></div>
  </section>
  <section class="editor" aria-label="The selected system" data-region="editor"></section>
  <section class="scores" aria-label="The rules" data-region="scores"></section>
  <aside data-region="drawer"></aside>
  <dialog data-region="dialog"></dialog>
  <div class="lost" role="alert" hidden>The connection to the server was lost. <button>Reload</button></div>`

const KEPT = "#kept=" // begins a link too long to share, which is kept in this tab's storage instead

function prefersDark() {
  const jupyter = document.body.dataset.jpThemeLight
  return jupyter ? jupyter === "false" : matchMedia("(prefers-color-scheme: dark)").matches
}

// Keep the address and the state in step, for a page that has the window to itself.
function followAddress(model, ask) {
  const write = () => {
    let fragment = model.link
    if (fragment.startsWith(KEPT)) {
      try {
        sessionStorage.setItem("explorer", fragment.slice(KEPT.length))
      } catch {
        sessionStorage.removeItem("explorer")
      }
      fragment = KEPT
    }
    history.replaceState(null, "", location.pathname + location.search + fragment)
  }
  const read = async () => {
    const kept = location.hash === KEPT ? (sessionStorage.getItem("explorer") ?? "") : ""
    if (location.hash.length > 1) await ask("link", location.hash.slice(0, 1 << 22) + kept)
  }
  window.addEventListener("hashchange", read)
  model.on("link", write)
  return read()
}

export function render({model, view}) {
  const page = document.createElement("div")
  page.className = "page"
  page.innerHTML = SKELETON
  const dialog = page.querySelector("dialog")
  const slots = page.querySelectorAll(".chart")
  model.get_child("charts").forEach((chart, i) => slots[i].append(chart))

  const unanswered = []
  const ask = (key, value = null) =>
    new Promise((resolve) => {
      unanswered.push(resolve)
      page.ariaBusy = true
      model.send_msg({key, value})
    })

  const written = {}
  const draw = (always) => {
    const regions = {...model.regions, ...model.changes}
    for (const element of page.querySelectorAll("[data-region]")) {
      const html = regions[element.dataset.region] ?? ""
      if (always === true || html !== written[element.dataset.region]) morph(element, html)
      written[element.dataset.region] = html
    }
    if (dialog.hasChildNodes() !== dialog.open && page.isConnected) dialog.open ? dialog.close() : dialog.showModal()
    page.dataset.arrangement = model.arrangement
    page.classList.toggle("dark", model.dark)
    if (page.classList.contains("window")) document.body.style.background = model.dark ? "#121212" : ""
  }
  let queued = false
  model.on(["regions", "changes", "arrangement", "dark"], () => {
    if (!queued) setTimeout(() => ((queued = false), draw()))
    queued = true
  })
  let answered = model.answered
  model.on("answered", () => {
    for (const resolve of unanswered.splice(0, model.answered - answered)) resolve()
    answered = model.answered
    page.ariaBusy = unanswered.length > 0
  })

  // A control is the user's until its answer is in. Then it shows the truth, even after a refusal.
  const edits = new WeakMap()
  const busy = new WeakSet()
  const submit = async (control) => {
    if (control.type === "range" && busy.has(control)) return
    const edit = edits.get(control)
    busy.add(control)
    await ask(control.dataset.key, control.type === "checkbox" ? control.checked : control.value)
    busy.delete(control)
    if (edit !== edits.get(control)) return control.type === "range" ? submit(control) : undefined
    typing.delete(control)
    setTimeout(() => draw(true))
  }
  page.addEventListener("input", ({target}) => {
    if (!target.dataset.key || target.type === "file") return
    typing.add(target)
    edits.set(target, (edits.get(target) ?? 0) + 1)
    if (target.type === "range") submit(target)
  })
  page.addEventListener("change", ({target}) => {
    if (target.type === "file") upload(target, ask)
    else if (target.dataset.key && target.type !== "range") submit(target)
  })
  page.addEventListener("focusout", ({target}) => busy.has(target) || typing.delete(target))
  page.addEventListener("click", ({target}) => {
    const button = target.closest("button")
    if (target === dialog) ask("close")
    else if (button?.matches("[data-copy]")) copyText(button)
    else if (button?.matches(".lost button")) location.reload()
    else if (button?.dataset.key) ask(button.dataset.key)
    else if (target.matches("abbr")) target.classList.toggle("explained") // a finger cannot hover
  })
  dialog.addEventListener("cancel", (event) => {
    if (event.target !== dialog) return
    event.preventDefault()
    ask("close")
  })
  const shortcuts = (event) => {
    if (!(event.ctrlKey || event.metaKey) || typing.has(event.composedPath()[0])) return
    const action = {z: event.shiftKey ? "redo" : "undo", y: "redo"}[event.key.toLowerCase()]
    if (!action) return
    event.preventDefault()
    ask(action)
  }

  model.on("msg:custom", ({action, name, text, format, charts}) => {
    if (action === "save") save(name, new Blob([text], {type: "text/plain"}))
    if (action === "figure") saveFigure(name, format, charts.map((i) => view.get_child_view(view.model.data.charts[i])))
  })
  view.model.document.on_event("connection_lost", () => (page.querySelector(".lost").hidden = false))

  let started = false
  model.on("after_render", async () => {
    if (started) return
    started = true
    if (view.parent == null && view.el.parentNode?.parentNode === document.body) {
      page.classList.add("window")
      document.head.append(Object.assign(document.createElement("meta"), {name: "viewport", content: "width=device-width"}))
      window.addEventListener("keydown", shortcuts)
    }
    page.classList.toggle("waiting", page.classList.contains("window") && location.hash.length > 1)
    await ask("start", {dark: prefersDark(), address: page.classList.contains("window") ? location.href.split("#")[0] : null})
    if (page.classList.contains("window")) await followAddress(model, ask)
    page.classList.remove("waiting")
    page.classList.add("ready")
  })
  draw()
  return page
}
