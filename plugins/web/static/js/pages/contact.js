// One contact: what the hardware did, its waterfalls, notes, files and frames.

import { get } from "../api.js";
import { el, fact, field, pager, patch, select, tableCard, whileBusy } from "../dom.js";
import {
  bare,
  dayAndTime,
  degrees,
  dotted,
  fromTo,
  label,
  number,
  sentence,
  span,
} from "../format.js";
import { frameColumns, outcomeBadge, receptionBadge } from "../reception.js";
import { change } from "../session.js";
import { state } from "../state.js";
import { contactBadge } from "../verdicts.js";

const FRAMES = 25;
const MOST_PICTURES = 6;

function fileUrl({ id }, { name }) {
  const token = state.session.file_token;
  const path = name.split("/").map(encodeURIComponent).join("/");
  return `/api/v1/contacts/${id}/files/${path}${token ? `?token=${token}` : ""}`;
}

function size(bytes) {
  const power = Math.min(3, Math.floor(Math.log10(bytes || 1) / 3));
  return `${number(bytes / 1000 ** power, power && 1)} ${["B", "kB", "MB", "GB"][power]}`;
}

/** A network gave the address, so it must not be able to run a script. */
function outside(url, text) {
  return (
    /^https?:\/\//.test(url) && el("a", { href: url, target: "_blank", rel: "noreferrer" }, text)
  );
}

function summary(contact) {
  const { frames, frames_from_satellite: own, max_error_deg: errorDeg, network } = contact;
  const recorder = ({ recorder: name, ran_s: ranS, lost_s: lostS, problem }) =>
    sentence(
      dotted(
        `recorder ${name} ran for ${span(ranS * 1000)}`,
        lostS >= 1 && `it lost ${span(lostS * 1000)}`,
        problem,
      ),
    );
  const remarks = [
    contact.reason && sentence(contact.reason),
    contact.elements_of && `Flown on the elements of ${contact.elements_of}.`,
    ...contact.recorders.map(recorder),
    ...contact.curves.map(({ remark }) => sentence(remark)),
    network &&
      sentence(
        dotted(
          `${contact.booking} on ${network}`,
          contact.booking_reason,
          contact.observation_status,
        ),
      ),
    outside(contact.observation_url, "The observation on its network"),
    outside(contact.waterfall_url, "Its waterfall there"),
  ];
  return el(
    "section.card.summary",
    el(
      "dl.facts.totals",
      fact(
        "Outcome",
        outcomeBadge(contact),
        errorDeg != null && `at most ${degrees(errorDeg, 1)} off`,
      ),
      fact("Reception", receptionBadge(contact) ?? "–", contact.transmitter),
      fact("Frames", number(frames), own < frames && `${number(own)} from the satellite`),
      fact("Length", span(contact.duration_s * 1000)),
      fact("Peak", degrees(contact.max_elevation_deg)),
    ),
    remarks.filter(Boolean).map((remark) => el("p.muted", remark)),
  );
}

function pictures(contact) {
  const files = (contact.files ?? []).filter(({ name }) => /\.(png|jpe?g)$/i.test(name));
  const figure = (file) =>
    el(
      "figure",
      el("img", { src: fileUrl(contact, file), alt: file.name }),
      el("figcaption", file.name),
    );
  return files.length > 0 && el("section.card.pictures", files.slice(0, MOST_PICTURES).map(figure));
}

function files(contact) {
  const columns = [
    ["Name", (file) => el("a", { href: fileUrl(contact, file), download: true }, file.name)],
    ["Size", (file) => size(file.size_bytes), ".number"],
  ];
  const ifNone =
    contact.folder && !contact.files ? "Its folder is no longer on this computer." : "It has none.";
  const more = contact.more_files && el("p.muted", `There are more in ${contact.folder}.`);
  return tableCard("Files", columns, contact.files ?? [], ifNone, more);
}

function note(row) {
  return el("p.note", el("small.line", dayAndTime(row.time), " ", receptionBadge(row)), row.text);
}

function noteForm(act, id) {
  const text = el("input", { maxlength: 200 });
  const verdict = select(
    [
      ["", "As it is"],
      ["heard", "Heard"],
      ["silent", "Silent"],
    ],
    "",
  );
  const add = el("button", "Add");
  async function send() {
    const body = { text: text.value || undefined, reception: verdict.value || undefined };
    const reply = await change("POST", `contacts/${id}/notes`, body);
    if (reply) form.reset();
    return reply;
  }
  function onsubmit(event) {
    event.preventDefault();
    text.required = !verdict.value;
    if (text.reportValidity()) whileBusy(add, () => act(send));
  }
  const form = el(
    "form.filters.entry",
    { onsubmit, novalidate: true },
    field("Note", text),
    field("Reception", verdict),
    add,
  );
  return form;
}

export function contactPage(act, id) {
  const [top, notes, folder, bottom] = [el("div.page"), el("div"), el("div.contents"), el("div")];
  const notesCard = el("section.card", el("h2", "Notes"), notes, noteForm(act, id));
  const middle = el("div.halves", { hidden: true }, notesCard, folder);
  const pages = pager(FRAMES, act);

  async function load() {
    const contact = await get(`contacts/${id}`);
    const frames = await get("frames", { contact: id, limit: FRAMES, offset: pages.offset });
    const name = el("a", { href: `#/satellites/${contact.satellite_id}` }, label(contact));
    const when = `${bare(contact.start, "year")}, ${fromTo(contact.start, contact.end, "second")}`;
    const heading = el(
      "div",
      el("h1", name),
      el("p.muted", dotted(`Contact ${id}`, contact.station, when)),
    );
    return () => {
      patch(
        top,
        el(
          "div.heading",
          heading,
          !(contact.outcome && contact.state === "planned") && contactBadge(contact),
        ),
        summary(contact),
        pictures(contact),
      );
      patch(notes, contact.notes.map(note));
      patch(folder, files(contact));
      const title = ["Frames", frames.length > 1 && el("small", "latest first")];
      patch(
        bottom,
        tableCard(
          title,
          frameColumns(true),
          frames.toReversed(),
          "It has none.",
          pages.bar(contact.frames),
        ),
      );
      middle.hidden = false;
    };
  }

  return { node: el("div.page", top, middle, bottom), load, everyMs: 3000 };
}
